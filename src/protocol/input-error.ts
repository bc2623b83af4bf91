/** A request that cannot be served as given. Its message names the cause and the next step. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly kind:
      | "invalid"
      | "too-large"
      | "nothing-to-review"
      /** An ignored or secret file was picked by name, and the user has not confirmed it. */
      | "needs-confirmation" = "invalid",
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
