import * as vscode from "vscode";
import { KINDS, stepsOf } from "../../protocol/run/kinds";
import { ROLE_NAMES, type Role } from "../../protocol/roles";
import { isUnderWay, awaitsApproval, describeTask, STEP_NAMES } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { sectionsOf } from "../../protocol/synthesis/sections";
import type { Severity } from "../../protocol/vocabulary";
import { formatDate } from "../../util/wording";
import { plainLine } from "../../report/escape";
import { stateNote, REPLAY_NOTICE, supportOf, unverifiableNote } from "../../report/phrases";
import { fateOf, findingLabel } from "../ui/finding-label";
import { tierLabel } from "../ui/tier-labels";
import { bySeverity, type FindingTracker } from "../findings/tracker";
import type { OpenRuns } from "../runs/open-runs";
import { actionsOnFinding, idsOf, describePlace } from "../findings/placed-finding";
import { factsOf, shortTitle, statusOf, statusWithCounts } from "../runs/run-status";
import { TASK_ICONS } from "../ui/icons";
import type { OpenRun } from "../runs/open-run";
import { actionsOn } from "../runs/run-actions";
import type { Row, Tree } from "./tree";

interface State {
  runs: OpenRuns;
  tracker: FindingTracker;
}

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

const SEVERITY_COLOURS: Partial<Record<Severity, string>> = {
  P0: "problemsErrorIcon.foreground",
  P1: "problemsWarningIcon.foreground",
  P2: "problemsInfoIcon.foreground",
};

export function showRuns(state: State, tree: Tree): vscode.Disposable {
  const draw = (): void =>
    tree.draw(subjectRows(state), state.runs.all().filter(({ run }) => awaitsApproval(run)).length);
  return vscode.Disposable.from(state.runs.onDidChange(draw), state.tracker.onDidChange(draw));
}

/** The latest review of each subject, with the earlier ones below it. */
function subjectRows(state: State): Row[] {
  const all = state.runs.all();
  return state.runs.latest().map((openRun, index) => {
    const earlier = all.filter((other) => other.key === openRun.key && other !== openRun);
    const earlierRows = earlier.map((other) => runRow(state, other, nameOf(other.run), false, []));
    const history = group(openRun.run, "Earlier reviews", "history", false, earlierRows);
    const title = `${openRun.run.replay ? "Sample: " : ""}${shortTitle(openRun.run.snapshot)}`;
    return runRow(state, openRun, title, index === 0 || isUnderWay(openRun.run.status), history);
  });
}

function runRow(state: State, openRun: OpenRun, label: string, open: boolean, more: Row[]): Row {
  const { run } = openRun;
  const { icon } = statusOf(openRun);
  const text = statusWithCounts(openRun);
  const note = run.replay ? REPLAY_NOTICE : (run.halt?.message ?? "");
  const finished = run.status === "finished";
  return {
    id: run.id,
    runId: run.id,
    label,
    description: run.replay && !isUnderWay(run.status) ? `${text} · replay` : text,
    tooltip: [run.snapshot.title, factsOf(run), note].map(plainLine).join("\n").trim(),
    iconPath: new vscode.ThemeIcon(icon),
    contextValue: ["run", run.status, ...actionsOn(run, state.runs)].join(" "),
    collapsibleState: open ? Expanded : Collapsed,
    children: () => [
      ...(finished ? findingGroups(state, openRun) : []),
      ...(finished ? group(run, "Reviewers", "organization", false, roleRows(run)) : roleRows(run)),
      ...more,
    ],
  };
}

function roleRows(run: Run): Row[] {
  const { ownsRounds } = KINDS[run.kind];
  const own = run.tasks.filter(({ step }) => ownsRounds || stepsOf(run).includes(step));
  const roles = new Set<Role>([...(ownsRounds ? run.reviewers : []), ...own.map(({ role }) => role)]);
  return [...roles].map((role) => {
    const tasks = own.filter((task) => task.role === role);
    const states = tasks.map((task) =>
      plainLine(`${/^r\d$/.test(task.step) ? `${STEP_NAMES[task.step]} ` : ""}${describeTask(run, task)}`),
    );
    return {
      id: `${run.id}/${run.status === "finished" ? "seat" : "task"}/${role}`,
      // A narrow view cuts off the end, so the name is short, the latest comes first, and the icon says "done".
      label: role === "da" ? ROLE_NAMES[role] : ROLE_NAMES[role].replace(/ .*/, ""),
      description: [...new Set(states.toReversed())].join(" · ").replaceAll("done: ", "") || "waiting",
      tooltip: [ROLE_NAMES[role], ...states].join("\n"),
      iconPath: new vscode.ThemeIcon(TASK_ICONS[tasks.at(-1)?.status ?? "waiting"]),
    };
  });
}

function findingGroups(state: State, openRun: OpenRun): Row[] {
  const { standing, fixFirst, remarks, refuted, fixed, setAside } = sectionsOf(openRun.synthesis);
  const others = bySeverity(openRun).filter((one) => standing.includes(one) && !fixFirst.includes(one));
  const unverified = setAside.filter((one) => one.state === "unverified");
  const groups: [label: string, icon: string, open: boolean, findings: AssessedFinding[]][] = [
    ["Fix first", "flame", true, fixFirst],
    [fixFirst.length > 0 ? "Other findings" : "Findings", "list-unordered", true, others],
    ["Fixed", "check", false, fixed],
    ["Awaiting verification", "unverified", false, unverified],
    ["Remarks", "comment", false, remarks],
    ["Refuted", "circle-slash", false, refuted],
    ["Set aside", "eye-closed", false, setAside.filter((one) => !unverified.includes(one))],
  ];
  return groups.flatMap(([label, icon, open, findings]) =>
    group(
      openRun.run,
      label,
      icon,
      open,
      findings.map((finding) => findingRow(state, openRun, finding)),
    ),
  );
}

function findingRow({ tracker }: State, openRun: OpenRun, finding: AssessedFinding): Row {
  const { run } = openRun;
  const { id, severity, title, summary } = finding;
  const placed = tracker.find(run.id, id);
  const place = placed?.place;
  const { name, icon } = findingLabel(finding, place);
  const isColoured = finding.state === "standing" && !fateOf(finding, place);
  const colour = isColoured ? SEVERITY_COLOURS[severity] : undefined;
  const where = placed && place?.state !== "current" ? placed.path : describePlace(finding, placed);
  const ids = idsOf({ openRun, finding });
  const support =
    stateNote(finding) || `${tierLabel(finding).name}: ${supportOf(finding)}. ${unverifiableNote(finding)}`;
  return {
    ...ids,
    id: `${run.id}/finding/${id}`,
    label: plainLine(title),
    description: `${severity} · ${plainLine(where).replace(/^.*\//, "")} · ${name}`,
    tooltip: [`${severity} ${title}`, summary, support].map(plainLine).join("\n\n"),
    iconPath: new vscode.ThemeIcon(icon, colour === undefined ? undefined : new vscode.ThemeColor(colour)),
    contextValue: actionsOnFinding(finding, place).join(" "),
    collapsibleState: None,
    command: { title: "Go to Finding", command: "miroprism.goToFinding", arguments: [ids] },
  };
}

/** No row at all when it would be empty. */
function group(run: Run, label: string, icon: string, open: boolean, rows: Row[]): Row[] {
  const row: Row = {
    id: `${run.id}/${label}`,
    label,
    description: String(rows.length),
    iconPath: new vscode.ThemeIcon(icon),
    collapsibleState: open ? Expanded : Collapsed,
    children: () => rows,
  };
  return rows.length > 0 ? [row] : [];
}

function nameOf({ number, startedAt }: Run): string {
  return `${number === undefined ? "Unfinished" : `Review ${number}`}, ${formatDate(startedAt)}`;
}
