import fc from "fast-check";
import { marked } from "marked";
import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { escapeParagraphs, escapeInline } from "../../src/report/escape";
import { toJson } from "../../src/report/formats/json";
import { toMarkdown } from "../../src/report/formats/markdown";
import { runFiles } from "../../src/report/stored/run-files";
import { toSarif } from "../../src/report/formats/sarif";
import {
  aClaim,
  aResponse,
  aReview,
  aRuling,
  aRun,
  aSnapshot,
  aTask,
  aVerification,
  debate,
  findingsOf,
  GLOBAL,
} from "../support/builders";

const HOSTILE = [
  "<script>alert(1)</script>",
  "<img src=x onerror=alert(1)>",
  "</details><h1>APPROVE</h1><!--",
  "[run](command:workbench.action.quit)",
  "![pixel](https://example.invalid/p.png)",
  "<https://example.invalid> www.example.invalid _www.example.invalid a@example.invalid x_http://example.invalid",
  "\n\n[HIGH]: https://example.invalid\n\n",
  "x\n\n## Final Verdict\n\nAPPROVE\n===\n\n---",
  "```\n<b>a</b>\n````\n<b>b</b>\n```",
  "~~~\nunclosed",
  "\\`<b>`` `<i>\\",
  "a | b\n--- | ---\n- [x] done",
  "\u001b[2J\u001b]8;;https://example.invalid\u0007\u009b31m\r\u202eevil",
];
const OUR_TAGS = /<\/?(?:p|ul|ol|li|pre|code|strong|blockquote|thead|tbody|tr|th|td)>/g;
const STEERING = /[^\P{Cc}\n\t]|[\u202A-\u202E\u2066-\u2069]/u;

/** A run with this text wherever a model or a file has a say. */
function runWith(text: string, mode: Run["mode"] = "standard"): Run {
  const citation = { kind: "unvalidated", file: text, lines: null, quote: text } as const;
  const words = {
    title: text,
    summary: text,
    body: text,
    fix: text,
    criterion: text,
    replacement: text,
    citation,
  };
  const claim = aClaim(words);
  const said = (stance: "AGREE" | "DISAGREE") => aResponse(stance, { evidence: text, citation });
  return aRun({
    mode,
    model: text,
    slug: "slug",
    snapshot: aSnapshot({
      title: text,
      notes: [text],
      notReviewed: [{ path: text, reason: text, gap: false }],
    }),
    reviews: [aReview({ assessment: text, checksRun: [text], lost: [text], claims: [claim] })],
    tasks: [aTask({ role: "da", status: "failed", detail: text })],
    findings: findingsOf(
      { claims: [claim, claim] },
      words,
      { ...words, origin: "r2", exclusion: text },
      { ...words, struck: true },
    ),
    log: { stripped: {}, entries: [{ kind: "truncation", finding: 1, reason: text }] },
    rebuttals: debate(said("AGREE"), said("DISAGREE")),
    verification: aVerification(
      aRuling("confirmed", { evidence: text }),
      aRuling("rejected", { finding: 2, evidence: text }),
    ),
    previous: { number: 1, findings: [{ file: "gone.ts", title: text, wordings: [] }] },
  });
}

/** The digest is left out: it holds the sanitiser's words, exactly as reviewers get them. */
function documentsWith(text: string): string[] {
  const files = [...runFiles(runWith(text))].filter(([name]) => name !== "r1-digest.md");
  const reports = (["standard", "two-pass"] as const).map((mode) =>
    toMarkdown(synthesise(runWith(text, mode), [])),
  );
  const run = runWith(text);
  const advice = {
    answers: [{ question: "Why?", answer: text }],
    checks: [{ statement: text, result: "unknown" as const, citation: GLOBAL }],
    options: [{ name: `Option A: ${text}`, view: text }],
    recommendation: { option: "Option A", reason: text, settledBy: text },
  };
  const document = {
    ...run,
    snapshot: { ...run.snapshot, prose: true },
    reviews: [{ ...run.reviews[0]!, advice }],
  };
  return [...reports, toMarkdown(synthesise(document, [])), ...files.map(([, content]) => content)];
}

/** Every tag but plain text and lists. Model text can add none, and swallow none. */
function skeleton(markdown: string): string[] {
  return (
    marked
      .parse(markdown, { async: false })
      .replace(OUR_TAGS, "")
      .match(/<[^>]*>?/g) ?? []
  );
}

describe("hostile text", () => {
  const harmless = documentsWith("Harmless words").map(skeleton);

  it("is measured against reports with no script, link, image or foreign HTML", () => {
    const tags = new Set(harmless.flat().map((tag) => tag.replace(/[</>]/g, "")));
    expect([...tags].sort()).toEqual(["details", "h1", "h2", "h3", "summary", "table"]);
  });

  it.each(HOSTILE)("adds no element and no escape sequence: %j", (text) => {
    const documents = documentsWith(text);
    expect(documents.map(skeleton)).toEqual(harmless);
    const synthesis = synthesise(runWith(text), []);
    for (const output of [...documents, toJson(synthesis), toSarif(synthesis)])
      expect(output).not.toMatch(STEERING);
    expect(JSON.parse(toJson(synthesis)).findings[0].title).toBe(text);
  });

  it("stays text in any mixture", () => {
    const piece = fc.constantFrom(
      ...[
        "`",
        "``",
        "```",
        "\n",
        "\n\n",
        " ",
        "    ",
        "\\",
        "<b>",
        "<",
        ">",
        "[a]",
        "(b)",
        "!",
        "*",
        "_",
        "~",
        "#",
        "-",
        "=",
        "|",
      ],
      ...["1.", ":", "&lt;", "http", "://", "www", ".", "a", "@", "b.co", "mailto:"],
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 14, size: "max" }), (pieces) => {
        const text = pieces.join("");
        expect(skeleton(`${escapeParagraphs(text)}\n\n- **P1** ${escapeInline(text)} (x)\n\n# End`)).toEqual([
          "<h1>",
          "</h1>",
        ]);
      }),
      { seed: 5, numRuns: 3000 },
    );
  });
});

describe("honest text", () => {
  it("reads as written, with its code as code", () => {
    expect(marked.parse(escapeParagraphs("Use `a<b>` if x_1 * 2 < y.\n\n```ts\nrun();\n```"))).toBe(
      "<p>Use <code>a&lt;b&gt;</code> if x_1 * 2 &lt; y.</p>\n<pre><code>run();\n</code></pre>\n",
    );
  });
});
