import { errors } from "playwright-core";

const TIMEOUTS_MS = [2_000, 4_000, 8_000, 16_000, 30_000];

/** Repeats a step that the window can miss while it is busy, allowing it longer each time. */
export async function retry(failure: string, step: (timeout: number) => Promise<void>): Promise<void> {
  let cause: unknown;
  for (const timeout of TIMEOUTS_MS) {
    try {
      await step(timeout);
      return;
    } catch (error) {
      if (!(error instanceof errors.TimeoutError)) throw error;
      cause = error;
    }
  }
  throw new Error(failure, { cause });
}
