import { setTimeout as sleep } from "node:timers/promises";
import { openDesk, type Desk } from "./desk";

const TEST_LIMIT_MS = 60_000;
const tests: [name: string, body: (desk: Desk) => Promise<void>][] = [];

export function test(...entry: (typeof tests)[number]) {
  tests.push(entry);
}

/** What the extension host calls. The tests share one window, so they take turns. */
export async function run() {
  let failed = 0;
  for (const [name, body] of tests) {
    const desk = await openDesk();
    const began = Date.now();
    const overdue = sleep(TEST_LIMIT_MS, undefined, { ref: false }).then(() => {
      throw new Error("The test did not end.");
    });
    try {
      await Promise.race([body(desk), overdue]);
      console.log(`✓ ${name} (${Date.now() - began} ms)`);
    } catch (error) {
      failed++;
      console.log(`✗ ${name}\n${error instanceof Error ? error.stack : String(error)}`);
    }
    await desk.clear();
  }
  if (failed > 0) throw new Error(`${failed} of ${tests.length} tests failed.`);
}
