import { stat } from "node:fs/promises";
import { expect, it } from "vitest";
import { pace } from "../../src/util/pace";

function spendSlice() {
  for (const end = performance.now() + 30; performance.now() < end;);
}

it("lets a timer in before work that follows I/O goes on", async () => {
  const order = [];
  await stat(".");
  setTimeout(() => order.push("timer"));
  spendSlice();
  await pace();
  order.push("work");
  expect(order).toEqual(["timer", "work"]);
});

it("has two long jobs take turns", async () => {
  const order = [];
  const job = async (name) => {
    for (let step = 0; step < 3; step++) {
      await pace();
      order.push(name);
      spendSlice();
    }
  };
  spendSlice();
  await Promise.all([job("a"), job("b")]);
  expect(order.join("")).toBe("ababab");
});
