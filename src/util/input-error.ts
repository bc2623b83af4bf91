/** An error in what the user asked for. Its message names the cause and the next step. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly kind:
      | "invalid"
      | "too-large"
      | "nothing-to-review"
      /** The user named an ignored or secret file, and has not yet confirmed that it may be sent. */
      | "needs-confirmation" = "invalid",
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as "ENOENT". */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}
