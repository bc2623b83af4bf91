import { setImmediate } from "node:timers/promises";

const SLICE_MILLISECONDS = 8;

// There is one thread, so all work shares one slice: five busy reviewers stall it no longer than one.
let sliceStart = 0;
let nextSlice: Promise<void> | undefined;

/** Await this between the steps of long work. It lets the editor have its thread when a slice is spent. */
export async function pace(): Promise<void> {
  while (performance.now() - sliceStart > SLICE_MILLISECONDS) {
    nextSlice ??= setImmediate().then(() => {
      sliceStart = performance.now();
      nextSlice = undefined;
    });
    // Each waiter has a turn of its own, so that it sees how much of the slice the earlier ones used.
    await setImmediate();
  }
}

/** Takes steps that cannot be paced from within, such as loading code, with the thread let go around each. */
export async function inTurn(...steps: (() => unknown)[]): Promise<void> {
  for (const step of steps) {
    await pace();
    await step();
  }
  await pace();
}
