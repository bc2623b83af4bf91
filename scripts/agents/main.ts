import assert from "node:assert/strict";
import { cp, mkdir, mkdtemp, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SAMPLE_FILE } from "../../src/sample/sample";
import { answerFor, Script } from "../../src/sample/script";
import { ROOT, SAMPLE } from "../paths";
import { findOnPath, run, runScript } from "../programs";
import { AGENTS, installAgents, type Agent } from "./agents";
import { startModel, type Plan } from "./model";
import { messageIn, parsePage, waitingTasks, type Page } from "./subagent";

// Runs a whole review with no API key in real Claude Code and real Codex. Each has an empty environment, a new
// home folder and a scripted model that does what the skill says. Name one to run it alone: claude or codex.

const CLI = join(ROOT, "dist/cli.js");
const TIMEOUT_MS = 300_000;
const SKILL_HEADING = "Hand out the tasks";
/** Enough to make a task several pages long, in characters that grow when they are escaped or encoded. */
const LONG_LINES = Array.from(
  { length: 500 },
  (_, at) => `export const label${at} = ["größe", "\\t", "数${at}"];`,
);

runScript(async () => {
  const wanted = process.argv.slice(2);
  const chosen = Object.entries(AGENTS).filter(([id]) => wanted.length === 0 || wanted.includes(id));
  assert(chosen.length > 0, `Name one of: ${Object.keys(AGENTS).join(", ")}.`);
  await installAgents();
  for (const [, agent] of chosen) {
    const folder = await realpath(await mkdtemp(join(tmpdir(), "miroprism-agent-")));
    await reviewIn(agent, folder).finally(() => rm(folder, { recursive: true, force: true }));
  }
});

async function reviewIn(agent: Agent, folder: string): Promise<void> {
  const script = Script.parse(JSON.parse(await readFile(join(SAMPLE, "../script.json"), "utf8")));
  const [home, main, tree] = [join(folder, "home"), join(folder, "main"), join(folder, "topic")];
  const seen = { skill: false, tasks: 0, pages: 0, report: "", errors: [] as unknown[] };

  function* coordinate(): Plan {
    yield* agent.loadSkill();
    const input = { folder: tree, use_subagents: true };
    let [answer = ""] = yield* agent.call([{ name: "check", input }]);
    while (answer.startsWith("Running")) {
      assert.deepEqual(seen.errors, []);
      const messages = waitingTasks(answer).map(
        (id) => `Call the MiroPRISM tool take_task with the task ${id}.`,
      );
      assert(messages.length > 0, `A subagent left its task unanswered:\n${answer}`);
      yield* agent.delegate(messages);
      const slug = /Slug: `(.*)`/.exec(answer)?.[1];
      [answer = ""] = yield* agent.call([{ name: "wait_for_review", input: { slug } }]);
    }
    seen.report = answer;
  }

  function* answerTask(task: string): Plan {
    const { ticket, count, text } = pageOf((yield* agent.call([{ name: "take_task", input: { task } }]))[0]);
    const rest = Array.from({ length: count - 1 }, (_, at) => ({
      name: "read_task_page",
      input: { ticket, page: at + 2 },
    }));
    const pages = rest.length > 0 ? yield* agent.call(rest) : [];
    const whole = text + pages.map((page) => pageOf(page).text).join("");
    const turn = (call: object): Plan<string[]> =>
      agent.call([{ name: "call_task_tools", input: { ticket, calls: [call] } }]);
    if (task.startsWith("r1-")) {
      assert(
        LONG_LINES.every((line) => whole.includes(line)),
        `${agent.name} cut a page of ${task}.`,
      );
      assert.match((yield* turn({ name: "list_files", input: {} })).join(), /refunds\.ts/);
    }
    assert.match((yield* turn(answerFor(script, messageIn(whole)))).join(), /^Accepted/);
    seen.tasks++;
    seen.pages += count;
  }

  const model = await startModel({
    planFor(request) {
      const task = /take_task with the task ([\w-]+)\./.exec(request)?.[1];
      if (!task) return request.includes("wait_for_review") ? coordinate() : undefined;
      assert(!request.includes(SKILL_HEADING), "A subagent was given its coordinator's conversation.");
      return answerTask(task);
    },
    onRequest(request) {
      seen.skill ||= request.includes(SKILL_HEADING);
    },
    onError: (error) => seen.errors.push(error),
  });
  try {
    await mkdir(home);
    const PATH = [process.execPath, findOnPath("git") ?? "", "/bin/sh"]
      .map((path) => dirname(path))
      .join(":");
    const env = { PATH, HOME: home, ...(await agent.configure(home, model.url)) };
    await makeRepository(main, tree, env);
    // The agent starts in the main checkout, and the branch is in a worktree.
    const node = (...args: string[]): Promise<void> =>
      run(process.execPath, args, { cwd: main, env, timeout: TIMEOUT_MS });
    await node(CLI, "install-skill");
    await node(agent.program, ...agent.addServer, process.execPath, CLI, "mcp");
    await node(agent.program, ...agent.prompt);
  } finally {
    await model.close();
  }

  if (seen.errors.length > 0) throw seen.errors[0];
  assert(seen.skill, `${agent.name} did not load the skill.`);
  assert.match(seen.report, /^NEEDS WORK[^]*own models answered/);
  assert(seen.report.includes(`Folder: \`${tree}\``), `The wrong folder was reviewed:\n${seen.report}`);
  console.log(
    `${agent.name}: ${seen.tasks} subagents read ${seen.pages} pages. ${seen.report.split("\n")[0] ?? ""}`,
  );
}

function pageOf(answer = ""): Page {
  const page = parsePage(answer);
  assert(page, `This is not a whole page of a task: ${answer.slice(0, 300)} … ${answer.slice(-300)}`);
  return page;
}

/** The sample's shop, with its faulty file and a long one on a branch. */
async function makeRepository(main: string, tree: string, env: NodeJS.ProcessEnv): Promise<void> {
  const git = (cwd: string, ...args: string[]): Promise<void> =>
    run("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], { cwd, env });
  const commit = async (cwd: string): Promise<void> => {
    await git(cwd, "add", "--all");
    await git(cwd, "commit", "--message=Change");
  };
  await cp(SAMPLE, main, { recursive: true });
  await rm(join(main, SAMPLE_FILE));
  await git(main, "init", "--initial-branch=main");
  await commit(main);
  await git(main, "worktree", "add", tree);
  await cp(join(SAMPLE, SAMPLE_FILE), join(tree, SAMPLE_FILE));
  await writeFile(join(tree, "src/labels.ts"), `${LONG_LINES.join("\n")}\n`);
  await commit(tree);
}
