import { setImmediate } from "node:timers/promises";

const SLICE_MILLISECONDS = 25;

// All work shares one time slice, so five busy reviewers block the thread no longer than one does.
let sliceStart = 0;
let queue = Promise.resolve();

/** Await this in a loop of unbounded length. It yields to the event loop when the time slice is used up. */
export async function pace(): Promise<void> {
  if (performance.now() - sliceStart <= SLICE_MILLISECONDS) return;
  // Callers that wait get one slice each, in order of arrival.
  await (queue = queue.then(async () => {
    // After I/O, the first of these resolves in the same turn of the event loop, before any timer.
    await setImmediate();
    await setImmediate();
    sliceStart = performance.now();
  }));
}
