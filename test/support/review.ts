import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { DEFAULT_LIMITS, type Limits } from "../../src/engine/context";
import { runReview } from "../../src/engine/run-review";
import { anthropicModel } from "../../src/models/anthropic";
import type { Model } from "../../src/models/model";
import type { ReviewModels } from "../../src/models/seats";
import type { Decision, RunEvent } from "../../src/protocol/run/events";
import { newRun, type Plan } from "../../src/protocol/run/new-run";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { OutputFolder } from "../../src/store/folder";
import { findRun } from "../../src/store/runs";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import type { Target } from "../../src/protocol/target";
import type { Workspace } from "../../src/workspace/workspace";
import { tempFolder } from "./folders";
import { scriptedModel } from "./model";
import { FILE, SOURCE } from "./script";
import { KEY, scriptedService, startService, type ServiceOptions } from "./service";

interface BenchOptions extends ServiceOptions {
  root?: string;
  workspace?: Partial<Workspace>;
}

export interface Conditions {
  model?: Partial<Parameters<typeof anthropicModel>[0]>;
  /** Replaces the one model on the service. */
  models?: ReviewModels;
  limits?: Partial<Limits>;
  decision?: Decision;
  /** Replaces the silence that the engine puts up with in a task, so that a test need not shorten its time. */
  idleMs?: (task: string, allowed: number) => number;
  /** The run is cancelled at the first event for which this holds. */
  cancelAt?: (event: RunEvent, run: Run) => boolean;
}

type Choices = Partial<Plan> & { target?: Target };

/** A workspace, a scripted model, and the real engine between them. */
export async function setUp(options: BenchOptions = {}) {
  const service = scriptedService(options);
  return benchFor(service, (model) => scriptedModel(service, model?.id), options);
}

/** The same through the real SDK and the loopback server, for what is on the wire, billing and faults. */
export async function setUpOverHttp(options: BenchOptions = {}) {
  const service = await startService(options);
  const connection = { id: "claude-sonnet-5-5", endpoint: service.url, apiKey: KEY };
  return benchFor(service, (model) => anthropicModel({ ...connection, ...model }), options);
}

function benchFor<Service>(
  service: Service,
  connect: (model: Conditions["model"]) => Model,
  { root = tempFolder({ [FILE]: SOURCE }), ...options }: BenchOptions,
) {
  const folder = new OutputFolder(root);
  const workspace = { root, exclude: [], outputFolder: folder.name, ...options.workspace };
  const events: RunEvent[] = [];

  async function plan({ target = { kind: "paths", paths: [join(root, FILE)] }, ...choices }: Choices = {}) {
    const defaults = { mode: "standard", criteria: "", reviewDigest: false, verify: true } as const;
    return newRun(await takeSnapshot(workspace, target), { ...defaults, ...choices });
  }

  function drive(run: Run, { model, models, limits, decision, idleMs, cancelAt }: Conditions = {}) {
    const cancel = new AbortController();
    const real = models ?? connect(model);
    const environment = {
      ...{ workspace, folder, signal: cancel.signal },
      model: idleMs ? withPatience(real, idleMs) : real,
      limits: { ...DEFAULT_LIMITS, retryMs: 1, ...limits },
      onEvent(state: Run, event: RunEvent) {
        events.push(event);
        if (cancelAt?.(event, state)) cancel.abort();
      },
    };
    return runReview(run, environment, decision);
  }

  return {
    ...{ root, folder, service, events, plan, drive },
    review: async (choices: Choices & Conditions = {}) => drive(await plan(choices), choices),
    /** Goes on from what is on disk, as another process would. */
    resume: async ({ slug }: Run, conditions?: Conditions) => drive(await findRun(folder, slug), conditions),
    written: () => filesIn(folder.locate("")),
  };
}

function withPatience(model: Model, idleMs: NonNullable<Conditions["idleMs"]>): Model {
  const open: Model["open"] = (prefix) => {
    const conversation = model.open(prefix);
    return {
      send: (input, options) =>
        conversation.send(input, { ...options, idleMs: idleMs(String(input), options.idleMs) }),
    };
  };
  return { ...model, open };
}

export function resultOf(run: Run) {
  return synthesise(run, []);
}

/** What two runs with the same answers have in common, however they were shuffled, timed and billed. */
export function gistOf(run: Run) {
  const { status, verdict, confidence, warnings, findings } = resultOf(run);
  return {
    ...{ status, verdict, confidence, warnings },
    findings: findings.map(({ id, title, tier, severity, citation, responses }) => ({
      ...{ id, title, tier, severity, citation },
      stances: responses.map(({ reviewer, stance, fault }) => [reviewer, stance, fault]),
    })),
  };
}

/** The text of every file below a folder, by its path from there. */
export function filesIn(folder: string): Record<string, string> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    paths.map((path) => [relative(folder, path).replaceAll("\\", "/"), readFileSync(path, "utf8")]),
  );
}
