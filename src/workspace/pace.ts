import { setImmediate } from "node:timers/promises";

const SLICE_MILLISECONDS = 8;

// There is one thread, so all work shares one slice: five busy reviewers stall it no longer than one.
let sliceStart = 0;
let queue = Promise.resolve();

/** Await this between the steps of long work. It lets the editor have its thread when a slice is spent. */
export async function pace(): Promise<void> {
  if (performance.now() - sliceStart > SLICE_MILLISECONDS) await newSlice();
}

/** Takes steps that cannot be paced from within, such as loading code, each in a slice of its own. */
export async function inTurn(...steps: (() => unknown)[]): Promise<void> {
  for (const step of steps) {
    await newSlice();
    await step();
  }
  await newSlice();
}

/** Await this before one long step. Those who wait get a slice each, in the order in which they came. */
export function newSlice(): Promise<void> {
  return (queue = queue.then(async () => {
    // After I/O, the first of these comes in the same turn of the event loop, with nothing let in before it.
    await setImmediate();
    await setImmediate();
    sliceStart = performance.now();
  }));
}
