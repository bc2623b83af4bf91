import { expect, it } from "vitest";
import { setUpCli } from "../support/cli";
import { git, gitRepository } from "../support/folders";
import { FILE, SOURCE } from "../support/script";

it("lists, dismisses, restores and prints one paid review, and leaves git status clean", async () => {
  const { cli, root, service } = await setUpCli({ root: gitRepository({ [FILE]: SOURCE }) });
  const status = () => git(root, "status", "--short", "--untracked-files");
  const states = async () => JSON.parse((await cli("show pay --format json")).stdout).findings[0].state;
  expect(await cli("list")).toMatchObject({
    code: 0,
    stdout: "",
    stderr: expect.stringContaining("no reviews"),
  });

  await cli(`review ${FILE} --mode quick`);
  const paid = service.calls.length;
  expect(status()).toBe("");
  const [text, json, github, prompt, ...refused] = await Promise.all([
    ...["list", "list --format json", "show pay --format github", "show pay --format prompt"].map((args) =>
      cli(args),
    ),
    ...["dismiss pay 99 --reason No", "dismiss pay 1", "restore other 1"].map((args) => cli(args)),
    cli(["dismiss", "pay", "1", "--reason", " "]),
  ]);
  expect(text?.stdout).toMatch(
    /^Slug .*\npay-ts-\w+ +[\d-]+ +Quick +NEEDS WORK +2 +\$0\.\d\d +src\/pay\.ts\n$/,
  );
  expect(JSON.parse(json?.stdout ?? "")).toMatchObject([{ mode: "quick", status: "complete", findings: 2 }]);
  expect(github?.stdout).toContain(`::error file=${FILE},line=`);
  expect(prompt?.stdout).toMatch(/^A code review reported 2 findings/);
  expect(refused.map(({ code, stderr }) => [code, stderr])).toEqual(
    ['no finding "99". Use one of: 1, 2', "--reason", '"other"', "--reason is empty"].map((words) => [
      2,
      expect.stringContaining(words),
    ]),
  );

  await cli("dismiss pay #1 --reason Intended");
  expect((await cli("dismiss pay 1 --reason Again")).stderr).toContain("already dismissed: Intended");
  expect(await states()).toBe("dismissed");
  expect(await cli("show pay --format sarif --fail-on P0")).toMatchObject({
    code: 0,
    stderr: "Dismissed, so it does not count: #1 P0 Permission check not awaited. Reason: Intended\n",
  });
  expect(status()).toMatch(/^\?\? analysis\/miroprism\/dismissals\/[\w-]+\.json$/);
  await cli("restore pay 1");
  expect([await states(), status()]).toEqual(["standing", ""]);
  expect(service.calls).toHaveLength(paid);

  await cli(`review ${FILE} --mode two-pass --keep-archive`);
  expect(status()).toContain("miroprism/archive/");
});
