import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { paginate } from "../../src/mcp/pages";
import { anthropicModel } from "../../src/models/anthropic";
import { DEFAULT_LIMITS } from "../../src/runner/cost";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { aFault, aScript, FILE, SOURCE } from "../support/script";
import { KEY, startService } from "../support/service";
import { connectClient, failure, slugIn } from "./client";

async function keyed(
  root = tempFolder({ [FILE]: SOURCE }),
  options: Parameters<typeof connectClient>[1] = {},
) {
  const service = await startService();
  const connect = async () => anthropicModel({ id: "claude-sonnet-5-5", endpoint: service.url, apiKey: KEY });
  return { service, root, ...(await connectClient(root, { connect, limits: DEFAULT_LIMITS, ...options })) };
}

const REQUEST = { paths: [FILE], mode: "two-pass" };

it("goes on with a review that outlasts the client's limit, and pays for it once", async () => {
  const { call, service } = await keyed();
  let release = (): void => undefined;
  const held = new Promise<undefined>((resolve) => (release = () => resolve(undefined)));
  service.intercept = () => held;
  for (let tries = 0; tries < 2; tries++)
    await expect(call("review", REQUEST, { timeout: 200 })).rejects.toThrow("timed out");
  const repeated = call("review", REQUEST);
  await expect.poll(() => service.calls.length, { timeout: 10_000 }).toBe(1);
  const running = await call("wait_for_review", { slug: "pay", seconds: 0.2 });
  expect(running).toEqual({
    isError: false,
    text: expect.stringMatching(/^Running[^]*Slug[^]*wait_for_review/),
  });
  release();
  expect((await call("wait_for_review", { slug: slugIn(running) })).text).toMatch(/^NEEDS WORK/);
  expect((await repeated).text).toMatch(/^NEEDS WORK/);
  expect(service.calls).toHaveLength(2);
});

it('takes "" and null for an argument that is left out', async () => {
  const { call, root } = await keyed();
  const blank = {
    changes: "",
    base: null,
    commit: " ",
    folder: "",
    format: null,
    third: "",
    use_subagents: null,
  };
  expect((await call("review", { ...REQUEST, paths: [FILE, ""], ...blank })).text).toContain(
    `Folder: \`${root}\``,
  );
  expect((await call("read_findings", { slug: "", ids: null, page: "" })).text).toContain(": NEEDS WORK");
  expect(await call("review_again", { slug: null })).toEqual(failure("slug"));
});

it("puts the verdict and an index of 40 findings first, and the details on pages or by id", async () => {
  const lines = Array.from({ length: 40 }, (_, at) => `export const value${at} = compute${at}();`);
  const { call, service } = await keyed(tempFolder({ [FILE]: lines.join("\n\n\n\n\n\n\n\n") }));
  const faults = lines.map((quote, at) => {
    const cited = { line_start: at * 8 + 1, line_end: at * 8 + 1, quote };
    const finding = { body: `Proof${at}. ${"It fails for every input. ".repeat(12)}` };
    return aFault({ summary: `Value${at} from compute${at} is wrong${at}.`, at: at * 8 + 1, cited, finding });
  });
  service.script = aScript(faults);
  const first = await call("review", REQUEST);
  expect(first.text.match(/^- #\d+ P1/gm)).toHaveLength(40);
  const slug = slugIn(first);
  const pages = [first.text];
  while (pages.at(-1)!.includes("For more"))
    pages.push((await call("read_findings", { slug, page: pages.length + 1 })).text);
  for (const page of pages) {
    expect(page).toMatch(/^NEEDS WORK/);
    expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThan(11_500);
  }
  expect(new Set(pages.join().match(/Proof\d+/g)).size).toBe(40);
  expect((await call("read_findings", { slug, ids: [7, 34] })).text.match(/^### \d+/gm)).toEqual([
    "### 7",
    "### 34",
  ]);
  expect(await call("read_findings", { slug, ids: [41] })).toEqual(failure('no finding "41"'));
  expect(await call("read_findings", { slug, page: 99 })).toEqual(failure("no page 99"));
});

it("loses nothing between pages, and keeps each within its size", () => {
  const text = fc.array(
    fc.oneof(fc.string({ unit: "binary", maxLength: 900, size: "max" }), fc.constant("\n")),
  );
  const property = fc.property(text, (pieces) => {
    const pages = paginate(pieces.join(""), 1000);
    expect(pages.join("")).toBe(pieces.join(""));
    for (const page of pages) expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThanOrEqual(1002);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

describe("an agent in a git worktree", () => {
  function withWorktree() {
    const main = gitRepository({ [FILE]: "export {};\n", ".gitignore": "trees/\n" });
    const tree = join(main, "trees/topic");
    git(main, "worktree", "add", tree);
    writeFiles(tree, { [FILE]: SOURCE });
    return { main, tree };
  }
  const EDITS = { changes: "uncommitted", mode: "two-pass" };

  it("is followed there by the client's roots", async () => {
    const { main, tree } = withWorktree();
    const roots = [main];
    const { call } = await keyed(main, { roots });
    expect((await call("review", EDITS)).text).toContain(
      `Folder: ${main}\nThis repository has other git worktrees`,
    );
    roots.push(tree);
    expect(await call("review", EDITS)).toEqual(failure("Set folder to one of"));
    roots.shift();
    expect((await call("review", EDITS)).text).toMatch(new RegExp(`^NEEDS WORK[^]*Folder: \`${tree}\``));
  });

  it("can name it, but no folder of another repository", async () => {
    const { main, tree } = withWorktree();
    const other = gitRepository({ [FILE]: SOURCE });
    const { call } = await keyed(main, { isPinned: true, roots: [other] });
    const reviewed = await call("review", { ...EDITS, folder: join(tree, "src") });
    expect(reviewed.text).toContain(`Folder: \`${tree}\``);
    expect((await call("review_again", { slug: slugIn(reviewed) })).text).toContain(`Folder: \`${tree}\``);
    expect(await call("review", { ...REQUEST, folder: other })).toEqual(failure("Set folder to one of"));
  });
});
