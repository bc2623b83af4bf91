import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import type { RequestOptions } from "@modelcontextprotocol/sdk/shared/protocol.js";
import { describe, expect, it, onTestFinished, vi } from "vitest";

import { answering, FIXED, FIXES_PERMISSION } from "../support/again";
import { PROGRAM, setUpCli, until } from "../support/cli";
import { tempFolder, writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";
import { KEY, NEVER } from "../support/service";

async function connected(flags: string[] = [], cwd?: string) {
  const bench = await setUpCli();
  const client = new Client({ name: "test", version: "1" });
  const errors: Error[] = [];
  client.onerror = (error) => errors.push(error);
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [PROGRAM, "mcp", ...flags],
      cwd: cwd ?? bench.root,
      env: { ANTHROPIC_BASE_URL: bench.service.url, ANTHROPIC_API_KEY: KEY },
    }),
  );
  onTestFinished(() => client.close());
  async function call(name: string, input: Record<string, unknown> = {}, options?: RequestOptions) {
    const { content, isError } = await client.callTool({ name, arguments: input }, undefined, options);
    return { text: (content as { text: string }[])[0]!.text, isError };
  }
  return { ...bench, client, call, errors };
}

const failure = (words: string) => ({ isError: true, text: expect.stringContaining(words) });

describe("miroprism mcp", () => {
  it("reviews with progress, reviews again and reads findings", async () => {
    const { call, root, service, errors } = await connected();
    const progress: string[] = [];
    const first = await call(
      "review",
      { paths: [FILE] },
      { onprogress: ({ message }) => progress.push(message!) },
    );
    expect(first).toEqual({ isError: false, text: expect.stringMatching(/^NEEDS WORK[^]*Permission check/) });
    expect(progress.join("\n")).toContain("Verifier done");
    const slug = /Slug: `(.*)`/.exec(first.text)![1];
    expect((await call("review_again", { slug })).text).toContain("Nothing has changed");

    writeFiles(root, { [FILE]: FIXED });
    service.intercept = answering(FIXES_PERMISSION);
    const { text } = await call("review_again", { slug });
    expect(text).toMatch(/^APPROVE WITH CONDITIONS\. Since review 1: 1 fixed, 1 still open, 0 new/);
    expect(text).not.toContain("Permission check");
    expect((await call("read_findings", { slug })).text).toBe(text);
    expect(JSON.parse((await call("read_findings", { slug, format: "json" })).text).again.fixed).toHaveLength(
      1,
    );
    expect((await call("read_findings")).text).toBe(
      `Reviews in ${root}\n${slug}: APPROVE WITH CONDITIONS, ${FILE}`,
    );
    // Anything else on stdout would have reached the client as a malformed message.
    expect(errors.filter((error) => error instanceof SyntaxError)).toEqual([]);
  });

  it("lets no argument name a server, raise the limit or send a private file", async () => {
    const { call, root, service } = await connected(["--max-cost", "0.1", "--exclude", "private/"]);
    writeFiles(root, { ".env": "A=1\n", "private/plan.ts": "export {};\n" });
    for (const extra of [{ base_url: service.url }, { api_key: "other" }, { max_cost: 5 }, { yes: true }]) {
      expect(await call("review", { paths: [FILE], ...extra })).toEqual(failure(Object.keys(extra)[0]!));
    }
    expect(await call("review", { paths: [".env"] })).toEqual(failure("Only the user can approve"));
    expect((await call("review", { paths: ["private/plan.ts"] })).text).toContain("exclude");
    expect(await call("review", { paths: [".."] })).toEqual(failure("outside the workspace"));
    expect(await call("review", {})).toEqual(failure("Give one of"));
    expect(await call("review_again", { slug: "none" })).toEqual(failure('no run "none"'));
    expect(await call("review", { paths: [FILE] })).toEqual(failure("above the limit of $0.10"));
    expect(await call("resume_review", { slug: "pay" })).toEqual(failure("Only the user"));
    expect(service.requests).toEqual([]);
  });

  it("estimates a review in parts as the command line does", async () => {
    const flags = "--context-window 32k --max-cost 0.01";
    const { call, cli, root } = await connected(flags.split(" "));
    writeFiles(root, {
      "long.ts": Array.from({ length: 1500 }, (_, at) => `export const v${at} = compute(${at});\n`).join(""),
    });
    const progress: string[] = [];
    await call("review", { paths: ["long.ts"] }, { onprogress: ({ message }) => progress.push(message!) });
    const [, estimate] = /in \d+ parts.*(about \$[\d.]+)/.exec(
      (await cli(`review long.ts ${flags}`)).stderr,
    )!;
    expect(progress.join()).toContain(estimate);
  });

  it("takes a path from the workspace, wherever the server was started", async () => {
    const root = tempFolder({ [FILE]: SOURCE, [`src/${FILE}`]: "export {};\n" });
    const { call } = await connected(["--workspace", root], join(root, "src"));
    expect((await call("review", { paths: [FILE], mode: "two-pass" })).text).toContain("Permission check");
    expect((await call("read_findings")).text).toContain(`, ${FILE}`);
  });

  it("stops a review that is cancelled or hung up on, and can resume it", async () => {
    const { call, client, service, cli, written } = await connected();
    service.intercept = ({ stage }) => (stage === "verifier" ? NEVER : undefined);
    const cancel = new AbortController();
    const cancelled = call("review", { paths: [FILE] }, { signal: cancel.signal }).catch(() => "rejected");
    await until(() => service.callsIn("verifier").length === 1);
    cancel.abort();
    expect(await cancelled).toBe("rejected");
    await vi.waitFor(
      async () => expect(await call("read_findings", { slug: "pay" })).toEqual(failure("Cancelled")),
      10_000,
    );
    await until(() => written()[Object.keys(written()).find((name) => name.endsWith(".lock"))!] === "");

    const resumed = call("resume_review", { slug: "pay" }).catch(() => "rejected");
    await until(() => service.callsIn("verifier").length === 2);
    await client.close();
    expect(await resumed).toBe("rejected");
    expect((await cli("show pay")).stdout).toContain("Cancelled");
    expect(service.callsIn("r1")).toHaveLength(5);
  });
});
