import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { exitCodeOf } from "../../src/cli/exit";
import type { Mode } from "../../src/protocol/modes";
import { canResume } from "../../src/protocol/run/progress";
import type { Run } from "../../src/protocol/run/run";
import { isOpen } from "../../src/protocol/synthesis/assess";
import type { BranchTarget } from "../../src/protocol/target";
import { applyPlan, planFixes } from "../../src/runner/apply";
import { planCheck, runCheck } from "../../src/runner/check";
import { DEFAULT_LIMITS } from "../../src/runner/cost";
import { dismiss, reply } from "../../src/runner/findings";
import { prepareAgain, prepareReview } from "../../src/runner/prepare";
import { runWithFrontEnd } from "../../src/runner/run";
import { findRun, resultOf } from "../../src/runner/stored";
import { OutputFolder } from "../../src/store/folder";
import { branchTarget, pushedTarget } from "../../src/workspace/git/branch-target";
import { git } from "../support/folders";
import { Branch, FAULTS } from "./branch";
import { honestModel } from "./model";

// Whatever people do to a branch, a review of it passes when no fault is left undismissed, and only then.

const HISTORIES = Number(process.env.HISTORIES ?? 40);
const SEED = Number(process.env.SEED ?? 18);

const pick = <T>(items: readonly T[], choice: number) => items[choice % items.length];

class History {
  readonly branch = new Branch();
  private readonly folder = new OutputFolder(this.branch.root);
  private readonly workspace = { root: this.branch.root, exclude: [], outputFolder: this.folder.name };
  private last: Run | undefined;

  constructor(
    private readonly mode: Mode,
    private readonly scope: "branch" | "branch-and-uncommitted",
  ) {}

  /** Reviews as a user would: the first time in full, and later by Resume and Review Again. */
  async review({ afresh = false, down = "" } = {}) {
    let run = this.last && (await findRun(this.folder, this.last.slug));
    if (run && canResume(run) && !afresh) run = await this.drive(run, "");
    if (run && !afresh) {
      const plan = await prepareAgain(run, this.workspace, async () => undefined);
      if (plan.run) run = await this.drive(plan.run, down);
    } else {
      if (this.scope === "branch") this.branch.commit();
      const target = { kind: "changes", scope: this.scope, base: "main" } as const;
      const planned = await prepareReview(this.workspace, target, { mode: this.mode }, async () => undefined);
      run = await this.drive(planned, down);
    }
    return this.judge(run, down);
  }

  /** Runs `check` on the working tree, or on a push of it. A second one must then find nothing to do. */
  async check({ pushed = false, down = "" } = {}) {
    const { root } = this.branch;
    if (pushed) this.branch.commit();
    const line = `refs/heads/topic ${git(root, "rev-parse", "HEAD")} refs/heads/topic ${"0".repeat(40)}`;
    const target = pushed ? ((await pushedTarget(root, line)) as BranchTarget) : await branchTarget(root);
    const plan = () => planCheck(this.project, target, { mode: this.mode }, async () => undefined);
    const { run } = await runCheck(await plan(), async ({ action, run }) => ({
      run: action === "none" ? run : await this.drive(run, down),
    }));
    await this.judge(run, down);
    if (!down) expect((await plan()).action).toBe("none");
  }

  async damage() {
    await this.folder.write(`runs/${this.last!.slug}/run.json`, "{");
    await this.check();
  }

  private get project() {
    return { workspace: this.workspace, folder: this.folder };
  }

  private async judge(run: Run, down: string) {
    this.last = run;
    const { synthesis } = await resultOf(run, this.folder);
    const passes = exitCodeOf(synthesis, "P1") === 0;
    const open = this.branch.open.map(({ name }) => name);
    if (passes) expect(open, "faults that a passing review left").toEqual([]);
    else if (!down)
      expect(open, `faults behind "${synthesis.rationale} ${synthesis.warnings}"`).not.toEqual([]);
    return synthesis;
  }

  /** The open findings of an up-to-date review, each with the function that it is about. */
  async findings() {
    const { findings } = await this.review();
    return findings.filter(isOpen).map((finding) => {
      const { file, lines } = finding.locations[0]!;
      return { finding, fn: this.branch.at(file, lines.start)! };
    });
  }

  async dismiss(choice: number) {
    const chosen = pick(await this.findings(), choice);
    if (!chosen) return;
    await dismiss(chosen.finding, this.folder, "It is intended.", this.last!);
    this.branch.dismissed.add(chosen.fn.name);
  }

  /** The user wins an argument about a finding. */
  async withdraw(choice: number) {
    const chosen = pick(await this.findings(), choice);
    if (!chosen) return;
    const message = { id: chosen.finding.id, text: `The input of ${chosen.fn.name} is trusted.` };
    const connect = async () => honestModel(this.branch, () => false);
    await reply(this.last!, this.project, message, {
      connect,
      limits: DEFAULT_LIMITS,
      signal: new AbortController().signal,
      onEvent: () => undefined,
    });
    this.branch.dismissed.add(chosen.fn.name);
  }

  /** Applies a finding's fix after a further edit. It mends that function and no other, and only once. */
  async apply(choice: number) {
    const chosen = pick(await this.findings(), choice);
    if (!chosen) return;
    pick(this.branch.fns, choice >> 3)!.notes++;
    this.branch.save();
    const plan = () => planFixes(this.last!, [chosen.finding], this.workspace);
    const planned = await plan();
    expect(planned.skipped.map(({ reason }) => reason)).toEqual([]);
    await applyPlan(planned, this.workspace);
    delete chosen.fn.fault;
    for (const path of this.branch.files.keys())
      expect(readFileSync(join(this.branch.root, path), "utf8")).toBe(this.branch.textOf(path));
    expect((await plan()).skipped.map(({ cause }) => cause)).toEqual(["applied"]);
  }

  /** Gives a faulty file a name that is never sent, for the time of one review. */
  async hide(choice: number) {
    const fn = pick(this.branch.open, choice);
    if (!fn) return;
    const { file } = this.branch.cite(fn);
    const secret = `src/.env.${fn.name}`;
    this.branch.move(file, secret);
    this.branch.save();
    await this.review();
    this.branch.move(secret, file);
  }

  private async drive(planned: Run, down: string) {
    const model = honestModel(this.branch, (task) => down !== "" && task.slice(0, 80).includes(down));
    const frontEnd = {
      limits: DEFAULT_LIMITS,
      connect: async () => model,
      begin: async () => ({ signal: new AbortController().signal }),
      log: () => undefined,
    };
    const { run } = await runWithFrontEnd(planned, this.project, frontEnd);
    // A late answer is about the text as it was, which this model no longer knows. So the service is soon back.
    return down && canResume(run) ? this.afterOutage(run) : run;
  }

  private async afterOutage(run: Run): Promise<Run> {
    expect(exitCodeOf((await resultOf(run, this.folder)).synthesis, "P1")).toBe(3);
    return this.drive(await findRun(this.folder, run.slug), "");
  }
}

type Action = (history: History, choice: number) => unknown;

const anyFile = ({ branch }: History, choice: number) => pick([...branch.files.values()], choice)!;
const undismissed = ({ branch }: History) => branch.fns.filter(({ name }) => !branch.dismissed.has(name));

const ROLES = ["You are", "Verifier", "Security", "Code Reviewer", "Clerk"];

const ACTIONS: Record<string, Action> = {
  edit: ({ branch }, choice) => pick(branch.fns, choice)!.notes++,
  break: (history, choice) => (pick(undismissed(history), choice)!.fault ??= pick(FAULTS, choice)),
  "copy a faulty line": (history, choice) => {
    const fault = pick(
      history.branch.fns.filter((fn) => fn.fault),
      choice,
    )?.fault;
    const fns = anyFile(history, choice >> 2);
    fns.splice((choice >> 4) % (fns.length + 1), 0, history.branch.newFn(fault));
  },
  "add an untracked file": ({ branch }, choice) => {
    const fn = branch.newFn(pick([...FAULTS, undefined], choice));
    branch.files.set(
      `${pick(["src", "dist", "src/deep"], choice >> 2)}/${fn.name}.${pick(["ts", "js"], choice >> 4)}`,
      [fn],
    );
  },
  move: ({ branch }, choice) =>
    branch.move(pick([...branch.files.keys()], choice)!, `src/moved/${branch.newFn().name}.ts`),
  "move a function": (history, choice) => {
    const [from, to] = [anyFile(history, choice), anyFile(history, choice >> 2)];
    if (from.length > 1)
      to.splice((choice >> 6) % (to.length + 1), 0, ...from.splice((choice >> 4) % from.length, 1));
  },
  "move a fault": (history, choice) => {
    const from = pick(history.branch.open, choice);
    const to = pick(undismissed(history), choice >> 2)!;
    if (from && !to.fault) [to.fault, from.fault] = [from.fault, undefined];
  },
  hide: (history, choice) => history.hide(choice),
  fix: ({ branch }, choice) =>
    delete pick(
      branch.fns.filter((fn) => fn.fault),
      choice,
    )?.fault,
  "apply a fix": (history, choice) => history.apply(choice),
  "fix all": ({ branch }) => branch.open.forEach((fn) => delete fn.fault),
  commit: ({ branch }) => branch.commit(),
  "catch up": ({ branch }, choice) => branch.catchUp(pick(["rebase", "merge"] as const, choice)!),
  dismiss: (history, choice) => history.dismiss(choice),
  withdraw: (history, choice) => history.withdraw(choice),
  check: (history) => history.check(),
  push: (history) => history.check({ pushed: true }),
  "push in an outage": (history, choice) => history.check({ pushed: true, down: pick(ROLES, choice) }),
  "damage the cache": (history) => history.damage(),
  "review again": (history) => history.review(),
  "review afresh": (history) => history.review({ afresh: true }),
  "lose the service": (history, choice) =>
    history.review({
      down: pick(ROLES, choice),
      afresh: choice % 7 === 0,
    }),
};

const histories = fc.record({
  mode: fc.constantFrom<Mode>("two-pass", "two-pass", "budget", "quick"),
  scope: fc.constantFrom("branch", "branch-and-uncommitted"),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(ACTIONS)), fc.nat(999)), {
    minLength: 6,
    maxLength: 9,
  }),
});

it.each(fc.sample(histories, { seed: SEED, numRuns: HISTORIES }).map((one, number) => ({ ...one, number })))(
  "history $number",
  async ({ mode, scope, steps, number }) => {
    const history = new History(mode, scope);
    const { branch } = history;
    branch.files.get("src/a.ts")!.push(branch.newFn(), branch.newFn(pick([...FAULTS, undefined], number)));
    branch.save();
    await history.review();
    for (const [index, [name, choice]] of [
      ...steps,
      [pick(["review again", "check", "push"], number)!, 0] as const,
    ].entries()) {
      try {
        await ACTIONS[name]!(history, choice);
      } catch (cause) {
        throw new Error(`${mode}, ${scope}: ${steps.slice(0, index + 1).join("; ")}`, { cause });
      }
      branch.save();
    }
  },
);

it.each<Mode>(["two-pass", "quick"])("keeps a fix while its file is away, in %s", async (mode) => {
  const history = new History(mode, "branch");
  const { branch } = history;
  branch.files.get("src/a.ts")!.push(branch.newFn(), branch.newFn(FAULTS[1]));
  branch.save();
  await history.review();
  await history.hide(0);
  branch.save();
  expect(await history.findings()).toHaveLength(1);
  await history.apply(0);
});
