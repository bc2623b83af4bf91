import * as vscode from "vscode";
import { ROLE_NAMES } from "../../protocol/roles";
import { plural } from "../../util/wording";
import { paragraphs } from "../../report/blocks";
import { codeBlock, codeSpan, escapeInline, escapeParagraphs } from "../../report/escape";
import { evidenceMarkdown, faultMarkdown, fixMarkdown } from "../../report/finding";
import { fixDiff } from "../../report/fix-diff";
import { outcomeNote } from "../../report/follow-up";
import { fixLabel, fixWords, FLAG_WORDS } from "../../report/labels";
import {
  alsoReported,
  raisedBy,
  rulingOf,
  stanceOf,
  supportOf,
  unverifiableNote,
} from "../../report/phrases";
import { proofMarkdown } from "../../report/proof";
import { findingLabel } from "../ui/finding-label";
import type { Unanswered } from "./outbox";
import { describePlace, idsOf, type PlacedFinding } from "./placed-finding";

const LINKED_COMMANDS = ["miroprism.goToFinding", "miroprism.toggleDebate"];

/** The fault and its fix, then one line of support. The debate follows only when the user asks for it. */
export function commentsOn(
  placed: PlacedFinding,
  withDebate: boolean,
  unanswered: readonly Unanswered[],
): vscode.Comment[] {
  const { openRun, finding } = placed;
  const diff = fixDiff(finding).join("\n");
  const statement = paragraphs(
    ...[finding.summary, ...alsoReported(finding)].map(escapeInline),
    fixMarkdown(fixWords(finding), fixLabel(finding)),
    // The horizontal scroll bar covers a block's last line, so that line is left empty.
    diff && codeBlock(`${diff}\n `, "diff"),
    escapeInline(unverifiableNote(finding)),
    proofMarkdown(finding, { withTest: false }),
  );
  return [
    comment("MiroPRISM", openRun.run.replay ? "replay" : "", statement),
    supportComment(placed, withDebate),
    ...(withDebate ? debateComments(placed) : []),
    ...(finding.stillOpen
      ? [comment(ROLE_NAMES.verifier, "still open", evidenceMarkdown(finding.stillOpen))]
      : []),
    ...(finding.dismissal && !finding.replies?.length
      ? [
          comment(
            ROLE_NAMES.verifier,
            "withdrew it in an earlier review",
            escapeParagraphs(finding.dismissal.reason),
          ),
        ]
      : []),
    ...(finding.replies ?? []).flatMap((reply) => [
      comment("You", "", escapeParagraphs(reply.text)),
      comment(
        ROLE_NAMES.verifier,
        "",
        paragraphs(evidenceMarkdown({ ...reply, evidence: reply.answer }), `**${outcomeNote(reply)}**`),
      ),
    ]),
    ...unanswered.map((reply) => unansweredComment(placed, reply)),
  ];
}

/** A reply that is not waiting can be edited. Its buttons pass this object to their commands. */
function unansweredComment(placed: PlacedFinding, { id, text, isWaiting }: Unanswered): vscode.Comment {
  if (isWaiting) return comment("You", "waiting for the answer", escapeParagraphs(text));
  const ids = { ...idsOf(placed), replyId: id };
  return { ...comment("You", "not answered", ""), ...ids, body: text, mode: vscode.CommentMode.Editing };
}

/** A folded remark, as one comment in the thread that its file's remarks share. */
export function remarkComment(placed: PlacedFinding): vscode.Comment {
  const { finding } = placed;
  const place = codeSpan(describePlace(finding, placed));
  return comment(
    "Remark",
    "",
    `**${escapeInline(finding.title)}** ${place}\n\n${escapeInline(finding.summary)}`,
  );
}

/** This is the only comment whose links run commands, so it must never hold a model's words. */
function supportComment(placed: PlacedFinding, withDebate: boolean): vscode.Comment {
  const { finding, otherPlaces } = placed;
  const link = (text: string, command: string, more: object = {}): string =>
    `[${text}](command:miroprism.${command}?${encodeURIComponent(JSON.stringify([{ ...idsOf(placed), ...more }]))})`;
  const places = otherPlaces.map(({ index, label, location }) =>
    location ? link(escapeInline(label), "goToFinding", { place: index }) : escapeInline(label),
  );
  const count = finding.responses.length + Number(Boolean(finding.ruling ?? finding.unverifiable));
  const show = count > 0 ? `Show debate (${plural(count, "response")})` : "Show details";
  const body = new vscode.MarkdownString(
    paragraphs(
      places.length > 0 && `Also at ${places.join(", ")}`,
      `${capitalise(supportOf(finding))}. ${link(withDebate ? "Show less" : show, "toggleDebate")}`,
    ),
  );
  body.isTrusted = { enabledCommands: LINKED_COMMANDS };
  return {
    ...comment(
      findingLabel(finding, undefined).name,
      finding.flags.map((flag) => FLAG_WORDS[flag]).join(", "),
      "",
    ),
    body,
  };
}

function debateComments({ finding }: PlacedFinding): vscode.Comment[] {
  const ruling = finding.ruling ?? finding.unverifiable;
  return [
    comment(
      raisedBy(finding),
      "raised it",
      faultMarkdown({ ...finding, summary: finding.body ? "" : finding.summary, otherSummaries: [] }),
    ),
    ...finding.responses.map((one) =>
      comment(ROLE_NAMES[one.reviewer], stanceOf(one), evidenceMarkdown(one)),
    ),
    ...(ruling ? [comment(ROLE_NAMES.verifier, rulingOf(finding), evidenceMarkdown(ruling))] : []),
  ];
}

/** `markdown` must be escaped already. It is also untrusted, so it can hold no commands or HTML. */
function comment(name: string, label: string, markdown: string): vscode.Comment {
  return {
    author: { name },
    label,
    body: new vscode.MarkdownString(markdown),
    mode: vscode.CommentMode.Preview,
  };
}

function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
