import { join } from "node:path";
import { expect, it } from "vitest";
import { newRules } from "../../src/workspace/privacy/ignore-rules";
import { patternsWithin } from "../../src/workspace/snapshot/outer-folders";
import { gitRepository, writeFiles } from "../support/folders";
import { snapshotOf } from "./workspace";

const CHANGES = { kind: "changes", scope: "uncommitted" } as const;
const pathsOf = (files: { path: string }[]) => files.map(({ path }) => path);

it.each([CHANGES, { kind: "paths" as const, paths: ["src"] }])(
  "a package has the settings and rules above it: $kind",
  async (target) => {
    const top = gitRepository({
      ".miroprism.json": JSON.stringify({
        mode: "quick",
        criteria: "Outer.",
        exclude: ["packages/*/src/private.ts", "/notes.md"],
      }),
      "CLAUDE.md": "Use cents. @notes.md",
      "notes.md": "Excluded.",
      ".claude/rules/app.md": "---\npaths:\n  - packages/app/**\n---\nFor the app.",
      "packages/other/AGENTS.md": "For another package.",
      "packages/app/AGENTS.md": "The package's own.",
      "packages/app/.miroprism.json": JSON.stringify({ criteria: "Inner." }),
    });
    const root = join(top, "packages/app");
    writeFiles(root, { "src/a.ts": "a\n", "src/private.ts": "b\n" });
    if (target.kind === "changes") writeFiles(top, { ".miroprism.json": "{}" });
    const { files, rules, projectMode } = await snapshotOf(root, target);
    expect([pathsOf(files), projectMode, rules[0]?.text]).toEqual([
      ["src/a.ts"],
      "quick",
      "Outer.\n\nInner.",
    ]);
    expect(pathsOf(rules).slice(1)).toEqual([
      "AGENTS.md",
      "<repository>/CLAUDE.md",
      "<repository>/.claude/rules/app.md",
    ]);
  },
);

it("a pattern means the same from inside a package as from the top", () => {
  const patterns = [
    ...[
      "*.snap",
      "gen/",
      "/gen",
      "p",
      "/p/",
      "p/*",
      "p/**",
      "p/a",
      "p/a/",
      "p/a/*",
      "p/a/**",
      "p/b/x",
      "p/*/gen/",
      "p/[ab]/x",
    ],
    ...["**/gen/x", "**/a/x", "p/**/x", "**/p/**/gen", "/*", "/**", "p/a/gen/*.snap"],
  ];
  const lists = patterns.flatMap((one) => [[one], ...patterns.map((other) => [one, `!${other}`])]);
  for (const list of lists) {
    const [outer, inner] = [list, patternsWithin(list, "p/a/")].map((some) => newRules().add(some));
    for (const path of ["x", "gen/x", "gen/y.snap", "a/x", "deep/gen/x", "p/x"])
      expect(inner!.ignores(path), `${list} on ${path}`).toBe(outer!.ignores(`p/a/${path}`));
  }
});

it("reads Claude's rules that apply to the reviewed files", async () => {
  const root = gitRepository({
    ".claude/CLAUDE.md": "Main. @style.md",
    ".claude/style.md": "Imported.",
    ".claude/rules/always.md": "Always.",
    ".claude/rules/web/api.md": '---\npaths:\n  - "src/**/*.{ts,tsx}"\n---\nScoped.',
    ".claude/rules/docs.md": "---\npaths: docs/**\n---\nElsewhere.",
  });
  writeFiles(root, { "src/a.ts": "a\n" });
  const { rules } = await snapshotOf(root, CHANGES);
  expect(rules.map(({ text }) => text)).toEqual(["Main. @style.md", "Imported.", "Always.", "Scoped."]);
});
