import * as vscode from "vscode";
import { isOpen } from "../../protocol/synthesis/assess";
import { plural } from "../../util/wording";
import { plainLine } from "../../report/escape";
import { pace } from "../../util/pace";
import { fateOf } from "../ui/finding-label";
import type { Outbox } from "./outbox";
import { actionsOnFinding, type PlacedFinding } from "./placed-finding";
import { commentsOn, remarkComment } from "./thread-comments";
import type { FindingTracker } from "./tracker";

const { Collapsed, Expanded } = vscode.CommentThreadCollapsibleState;
const { Resolved, Unresolved } = vscode.CommentThreadState;

interface Entry {
  thread: vscode.CommentThread;
  placed: PlacedFinding;
}

/** A comment thread for each finding, and one for all the folded remarks of each file. */
export class Threads implements vscode.Disposable {
  private readonly controller = vscode.comments.createCommentController("miroprism", "MiroPRISM");
  private readonly subscription: vscode.Disposable;
  private drawn = Promise.resolve();
  private readonly threads = new Map<string, Entry>();
  private readonly remarkThreads = new Map<string, vscode.CommentThread>();
  private readonly withDebate = new Set<string>();
  private visited: string | undefined;

  constructor(
    private readonly tracker: FindingTracker,
    private readonly outbox: Outbox,
  ) {
    this.controller.options = {
      prompt: "Reply to the verifier…",
      placeHolder: "Ask a question, or say why the finding is wrong",
    };
    this.subscription = vscode.Disposable.from(
      ...[tracker, outbox].map((source) => source.onDidChange(() => this.redraw())),
    );
  }

  /** The finding of the thread that a command was called from. */
  findingOf(thread: unknown): PlacedFinding | undefined {
    return [...this.threads.values()].find((entry) => entry.thread === thread)?.placed;
  }

  /** Expands one thread, and collapses the one that was expanded before. */
  async expand(placed: PlacedFinding): Promise<void> {
    await this.drawn;
    const before = this.threads.get(this.visited ?? "")?.thread;
    this.visited = keyOf(placed);
    const thread = this.threads.get(this.visited)?.thread;
    if (before && before !== thread) before.collapsibleState = Collapsed;
    if (thread) thread.collapsibleState = Expanded;
    await this.redraw();
  }

  async toggleDebate(placed: PlacedFinding): Promise<void> {
    if (!this.withDebate.delete(keyOf(placed))) this.withDebate.add(keyOf(placed));
    await this.expand(placed);
  }

  wasLastVisited(placed: Pick<PlacedFinding, "openRun" | "finding">): boolean {
    return keyOf(placed) === this.visited;
  }

  dispose(): void {
    this.subscription.dispose();
    this.controller.dispose();
  }

  /** Such a finding has a thread even if it is folded, and the thread starts expanded. */
  private isInUse(placed: PlacedFinding): boolean {
    return this.wasLastVisited(placed) || this.outbox.of(placed).length > 0;
  }

  private redraw(): Promise<void> {
    return (this.drawn = this.drawn.catch(() => undefined).then(() => this.draw(this.tracker.all)));
  }

  private async draw(all: readonly PlacedFinding[]): Promise<void> {
    const findings = all.filter((placed) => !placed.isFolded || this.isInUse(placed));
    const wanted = new Set(findings.map(keyOf));
    for (const [key, { thread }] of this.threads) {
      if (!wanted.has(key) && this.threads.delete(key)) thread.dispose();
    }
    for (const placed of findings) {
      // VS Code parses a new thread's Markdown at once.
      await pace();
      this.drawFinding(placed);
    }
    this.drawRemarks(
      all.filter(
        ({ isFolded, finding, place }) =>
          isFolded && finding.remark && isOpen(finding) && place.state !== "fixed",
      ),
    );
  }

  private drawFinding(placed: PlacedFinding): void {
    const { finding, place, location } = placed;
    const key = keyOf(placed);
    const old = this.threads.get(key);
    const comments = commentsOn(placed, this.withDebate.has(key), this.outbox.of(placed));
    // A thread cannot move to another file, or between a line and the file as a whole.
    const isReusable =
      old?.thread.uri.toString() === location.uri.toString() && !old.placed.place.lines === !place.lines;
    if (!isReusable) old?.thread.dispose();
    const thread = isReusable ? old.thread : this.create(location, comments, this.isInUse(placed));
    setComments(thread, comments);
    setRange(thread, place.lines && location.range);
    thread.canReply = !placed.openRun.run.replay;
    const note = fateOf(finding, place)?.name ?? (place.state === "unplaced" && "No exact line");
    thread.label = titleOf([note, `${finding.severity} ${finding.title}`].filter(Boolean).join(" · "));
    thread.contextValue = actionsOnFinding(finding, place).join(" ");
    // VS Code collapses a resolved thread, which would hide the answer that withdrew a finding.
    thread.state = place.state === "fixed" ? Resolved : Unresolved;
    if (place.state === "fixed" && old?.placed.place.state !== "fixed") thread.collapsibleState = Collapsed;
    this.threads.set(key, { thread, placed });
  }

  private drawRemarks(remarks: readonly PlacedFinding[]): void {
    const fileOf = ({ location }: PlacedFinding): string => location.uri.toString();
    // Each thread sits on the first remark of its file.
    const files = new Map(remarks.toReversed().map((remark) => [fileOf(remark), remark.location]));
    for (const [file, thread] of this.remarkThreads) {
      if (!files.has(file) && this.remarkThreads.delete(file)) thread.dispose();
    }
    for (const [file, location] of files) {
      const comments = remarks.filter((remark) => fileOf(remark) === file).map(remarkComment);
      const thread = this.remarkThreads.get(file) ?? this.create(location, comments, false);
      setComments(thread, comments);
      setRange(thread, location.range);
      thread.label = plural(comments.length, "remark");
      this.remarkThreads.set(file, thread);
    }
  }

  private create(
    { uri, range }: vscode.Location,
    comments: vscode.Comment[],
    isExpanded: boolean,
  ): vscode.CommentThread {
    const thread = this.controller.createCommentThread(uri, range, comments);
    thread.canReply = false;
    thread.collapsibleState = isExpanded ? Expanded : Collapsed;
    return thread;
  }
}

function keyOf({ openRun, finding }: Pick<PlacedFinding, "openRun" | "finding">): string {
  return `${openRun.run.id}/${finding.id}`;
}

/** VS Code would show `<` in a thread's title as `&lt;`, and so with `>`. Common fonts have no stand-in for `&`. */
function titleOf(text: string): string {
  return plainLine(text).replaceAll("<", "‹").replaceAll(">", "›");
}

/**
 * VS Code moves a thread with each edit, wrongly when a file is reloaded from disk, and does not tell us. It ignores a
 * range that equals the last one it was given, so that one is cleared first.
 */
function setRange(thread: vscode.CommentThread, range: vscode.Range | undefined): void {
  thread.range = undefined;
  thread.range = range;
}

/**
 * VS Code renders a comment again whenever it is given a new object. That would happen at every pause in typing, and
 * would undo the user's edits to an unanswered reply.
 */
function setComments(thread: vscode.CommentThread, comments: vscode.Comment[]): void {
  const unused = [...thread.comments];
  const next = comments.map((comment) => {
    const index = unused.findIndex((old) => contentOf(old) === contentOf(comment));
    return index < 0 ? comment : (unused.splice(index, 1)[0] ?? comment);
  });
  if (unused.length > 0 || next.some((comment, index) => comment !== thread.comments[index]))
    thread.comments = next;
}

function contentOf({ body, ...rest }: vscode.Comment): string {
  return JSON.stringify([typeof body === "string" ? body : body.value, rest]);
}
