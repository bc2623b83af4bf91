import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { version } from "../../package.json";
import { ROOT } from "../../scripts/paths";
import { setUpCli } from "../support/cli";
import { tempFolder, writeFiles } from "../support/folders";
import { aScript, FILE, SOURCE } from "../support/script";

const FILES = {
  [FILE]: SOURCE,
  "empty.ts": "",
  "logo.png": readFileSync(join(ROOT, "media/icon.png")),
  "huge.ts": "const a = 1;\n".repeat(200_000),
  ".env": "COLOUR=green\n",
};

describe("bad usage or input", () => {
  it.each([
    ["review", /Name a file or a folder/],
    ["review missing.ts", /no such file/],
    ["review empty.ts", /empty/],
    ["review logo.png", /binary/],
    ["review huge.ts", /Copy the part that matters/],
    ["review .env", /Nothing was sent.*--yes/],
    [`review ${FILE} --staged`, /not in a git repository/],
    ["review --changes --staged", /cannot be used with/],
    [`review ${FILE} --lines 9-2`, /such as 10-40/],
    [`review ${FILE} empty.ts --lines 1-2`, /only one file/],
    [`review ${FILE} --mode deep`, /Choose one of: standard, budget/],
    [`review ${FILE} --with performance`, /Add --mode budget/],
    [`review ${FILE} --mode two-pass --no-verify`, /always uses the verifier/],
    [`review ${FILE} --max-cost 1,50`, /such as 1\.50/],
    [`review ${FILE} --model=`, /Enter a value/],
    [`review ${FILE} --workspace missing`, /not a folder\. Check --workspace/],
    [`review ${FILE} --output-folder ../out`, /inside the workspace/],
    ["resume missing", /There is no run "missing"/],
  ])("%s gives 2, the cause, and no request", async (args, message) => {
    const { cli, service } = await setUpCli({ root: tempFolder(FILES) });
    expect(await cli(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
    expect(service.requests).toEqual([]);
  });

  it("is mended by --yes for a secret file that was named", async () => {
    const { cli, service } = await setUpCli({ root: tempFolder(FILES), script: aScript([]) });
    expect((await cli("review .env --yes --mode two-pass")).code).toBe(0);
    expect(service.calls[0]?.text).toContain("COLOUR=green");
  });

  it("names a damaged or a newer run, and a new review keeps its file", async () => {
    const { cli, root, written } = await setUpCli({ script: aScript([]) });
    const review = async () =>
      JSON.parse((await cli(`review ${FILE} --mode two-pass --format json`)).stdout).run;
    const { slug } = await review();
    writeFiles(root, {
      [`analysis/miroprism/runs/${slug}/run.json`]: '{"version": 1, "id"',
      "analysis/miroprism/runs/newer/run.json": '{"version": 99}',
    });
    expect(await Promise.all([cli("resume pay"), cli("show newer")])).toMatchObject([
      { code: 2, stderr: expect.stringContaining("run.json is damaged") },
      { code: 2, stderr: expect.stringContaining("newer MiroPRISM") },
    ]);
    expect(await review()).toMatchObject({ slug, number: 2 });
    expect(Object.values(written())).toContain('{"version": 1, "id"');
  });
});

it("gives its version and its help with 0", async () => {
  const { cli } = await setUpCli();
  expect(await Promise.all([cli("--version"), cli("review --help")])).toMatchObject([
    { code: 0, stdout: `${version}\n` },
    { code: 0, stdout: expect.stringContaining("Exit codes:") },
  ]);
});
