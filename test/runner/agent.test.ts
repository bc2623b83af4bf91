import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { answerFor, prepareForAgent, rootFor, type ReviewRequest } from "../../src/runner/agent";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";
import { setUpRunner } from "./front-end";

describe("an agent's request", () => {
  it("names files or any kind of change", async () => {
    const root = gitRepository({ "first.ts": "a\n" });
    git(root, "switch", "--create", "topic");
    writeFiles(root, { "committed.ts": "b\n" });
    git(root, "add", "--all");
    git(root, "commit", "--message=Change");
    writeFiles(root, { "staged.ts": "c\n", "new.ts": "d\n" });
    git(root, "add", "staged.ts");
    const { workspace } = await setUpRunner(root);
    const cases: [ReviewRequest, string][] = [
      [{ paths: ["new.ts", join(root, "first.ts")] }, "first new"],
      [{ changes: "uncommitted" }, "new staged"],
      [{ changes: "staged", base: "" }, "staged"],
      [{ base: "main" }, "committed"],
      [{ changes: "branch", base: "main" }, "committed"],
      [{ changes: "uncommitted", base: "main" }, "committed new staged"],
      [{ changes: "branch-and-uncommitted", base: "main" }, "committed new staged"],
      [{ changes: "commit" }, "committed"],
      [{ changes: "commit", commit: "main" }, "first"],
      [{ commit: "main..topic" }, "committed"],
    ];
    for (const [request, names] of cases) {
      const { files } = (await prepareForAgent(request, workspace)).snapshot;
      expect([
        request,
        files
          .map(({ path }) => path.slice(0, -3))
          .sort()
          .join(" "),
      ]).toEqual([request, names]);
    }
  });

  it.each<[ReviewRequest, RegExp]>([
    [{}, /Give one of/],
    [{ paths: [FILE], changes: "staged" }, /Give one of/],
    [{ changes: "staged", base: "main" }, /Give one of/],
    [{ changes: "branch" }, /Set base/],
    [{ paths: [".env"] }, /\.env.*Only the user/],
  ])("is refused: %j", async (request, message) => {
    const { workspace } = await setUpRunner(tempFolder({ [FILE]: SOURCE, ".env": "TOKEN=1\n" }));
    await expect(async () => prepareForAgent(request, workspace)).rejects.toThrow(message);
  });

  it("adds to the user's criteria, may choose the mode, and never pauses at the digest", async () => {
    const { workspace } = await setUpRunner();
    const usual = { mode: "budget", criteria: "Theirs", reviewDigest: true } as const;
    const run = await prepareForAgent({ paths: [FILE], mode: "quick", criteria: "Mine" }, workspace, usual);
    expect(run).toMatchObject({ mode: "quick", criteria: "Theirs\nMine", reviewDigest: false });
  });

  it("is for the folder that it names or the only one, and never for one that is not open", () => {
    const [api, web] = [join("code", "api"), join("code", "web")];
    expect([rootFor("web", [api, web]), rootFor(web, [api, web]), rootFor("", [api])]).toEqual([
      web,
      web,
      api,
    ]);
    expect(() => rootFor(undefined, [api, web])).toThrow("Set folder to one of");
    expect(() => rootFor("web", [api])).toThrow("Set folder to one of");
  });
});

it("answers with the verdict, the findings and how to finish an incomplete review, or with JSON", async () => {
  const { review, folder, workspace, service } = await setUpRunner();
  service.intercept = ({ role }) => (role === "verifier" ? { stopReason: "refusal" } : undefined);
  const run = await review();
  const answer = async (format?: "json") =>
    (await answerFor(run, { workspace, folder }, { format, toResume: "Resume it." })).text;
  expect(await answer()).toMatch(/NEEDS WORK.*Resume it\..*pay\.ts:2.*pay\.ts:10/s);
  expect(JSON.parse(await answer("json"))).toMatchObject({
    run: { status: "incomplete" },
    findings: [{ line_start: 2 }, { line_start: 10 }],
  });
});
