import { expect, it } from "vitest";
import { dismiss, findFinding, restore } from "../../src/runner/findings";
import { writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";
import { setUpRunner } from "./front-end";

it("keeps a dismissal in later reviews and from every model, until all that cover the finding are restored", async () => {
  const { review, result, folder, root, service } = await setUpRunner();
  const first = await review();
  const [worst, other] = [await findFinding(first, folder, "#1"), await findFinding(first, folder, "2")];
  await dismiss(worst, folder, "Guarded by the gateway", first);
  await dismiss(worst, folder, "A colleague's reason", first);
  await dismiss(other, folder, "Accepted risk", first);

  writeFiles(root, { [FILE]: `\n${SOURCE}` });
  const second = await review();
  const states = async () => (await result(second)).findings.map(({ state }) => state);
  expect([second.number, await states()]).toEqual([2, ["dismissed", "dismissed"]]);
  expect(service.calls.map(({ text }) => text).join()).not.toMatch(/dismiss|by the gateway|colleague's/i);

  await restore(second, folder, worst.id);
  expect(await states()).toEqual(["standing", "dismissed"]);
});
