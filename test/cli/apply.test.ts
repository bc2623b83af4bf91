import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { AWAITED } from "../support/again";
import { setUpCli } from "../support/cli";
import { git, gitRepository, tempFolder } from "../support/folders";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";

it("prints a review's fixes as a patch, and applies them only with consent", async () => {
  const script = aScript([
    aFault({
      ...UNAWAITED,
      finding: { ...UNAWAITED.finding, replacement: AWAITED },
      ruling: { patch: "keep" },
    }),
    aFault({ ...ROUNDING, ruling: { patch: "decision" } }),
  ]);
  const { cli, root } = await setUpCli({ root: gitRepository({ [FILE]: SOURCE }), script });
  const text = () => readFileSync(join(root, FILE), "utf8");

  const { stdout: patch, stderr } = await cli(`review ${FILE} --mode two-pass --format patch`);
  git(root, "apply", "--check", join(tempFolder({ patch }), "patch"));
  expect(stderr).toContain("One cent short. Its fix needs a decision");
  expect(await cli("apply")).toMatchObject({
    code: 2,
    stdout: patch,
    stderr: expect.stringContaining("--yes"),
  });
  expect([(await cli("apply 2 --yes")).code, text()]).toEqual([1, SOURCE]);
  expect([(await cli("apply pay --yes")).code, text()]).toEqual([
    0,
    SOURCE.replace("mayPay", "await mayPay"),
  ]);
});
