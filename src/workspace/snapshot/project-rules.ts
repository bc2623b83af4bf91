import type { SourceFile } from "../../protocol/snapshot";
import { formatCount } from "../../util/wording";
import { type Artifact, listSome } from "./artifact";
import type { Files } from "../files/files";
import { MAX_RULES_CHARACTERS } from "../limits";
import { reasonFor } from "../omissions";
import type { Repository } from "./outer-folders";
import { PROJECT_FILE } from "./project-file";
import { importsOf, ruleCandidates, type RuleCandidate } from "./rule-files";

/** Claude Code follows imports this deep. */
const MAX_IMPORT_DEPTH = 5;

/** Starts the name of a rule file above the workspace, which has no workspace path. */
const TOP = "<repository>/";

/** The project's rules for the artifact's files, with a note on any that are lost. */
export async function findProjectRules(
  files: Files,
  artifact: Artifact,
  criteria = "",
  outer?: Repository,
): Promise<{ rules: SourceFile[]; notes: string[] }> {
  const rules: SourceFile[] = [];
  const cut: string[] = [];
  const notes = new Set<string>();
  // CLAUDE.md is often a link to AGENTS.md, or a copy of it.
  const seen = new Set<string>();
  const followed = new Set<string>();
  let room = MAX_RULES_CHARACTERS;

  async function add(path: string, content: { text: string }): Promise<void> {
    if (content.text.trim() === "" || seen.has(content.text)) return;
    seen.add(content.text);
    const whole = await artifact.mask(path, content);
    const text = whole.length <= room ? whole : firstLines(whole, room);
    if (text !== "") rules.push({ path, text });
    if (text !== whole) cut.push(path);
    room = text === whole ? room - text.length : 0;
  }

  async function visit(source: Files, label: string, candidate: RuleCandidate, depth = 0): Promise<void> {
    const { path, type, refusal } = await source.locate(candidate.path);
    const name = label + path;
    if (type !== "file" || (refusal && depth === 0) || artifact.files.every((file) => file.path === name))
      return;
    const content = refusal ?? (await source.read(path));
    if (typeof content === "string") {
      notes.add(`The rules in ${name} were left out: ${reasonFor(content)}.`);
      return;
    }
    await add(name, { ...content, text: candidate.select?.(content.text) ?? content.text });
    if (!candidate.hasImports || depth === MAX_IMPORT_DEPTH || followed.has(name)) return;
    followed.add(name);
    for (const imported of importsOf(path, content.text))
      await visit(source, label, { path: imported, hasImports: true }, depth + 1);
  }

  await add(PROJECT_FILE, { text: criteria });
  const reviewed = artifact.files.map(({ path }) => path);
  for (const candidate of await ruleCandidates(files, reviewed)) await visit(files, "", candidate);
  if (outer) {
    const { files: top, prefix } = outer;
    const candidates = await ruleCandidates(
      top,
      reviewed.map((path) => prefix + path),
    );
    for (const one of candidates.filter(({ path }) => !path.startsWith(prefix))) await visit(top, TOP, one);
  }

  if (cut.length > 0) {
    const budget = formatCount(MAX_RULES_CHARACTERS);
    notes.add(
      `The project's rules were cut to ${budget} characters, losing all or part of ${listSome(cut)}.`,
    );
  }
  return { rules, notes: [...notes] };
}

/** Ends at a line's end, unless even the first line is too long. */
function firstLines(text: string, room: number): string {
  const head = text.slice(0, room);
  return head.slice(0, head.lastIndexOf("\n") + 1) || head.replace(/\p{Surrogate}$/u, "");
}
