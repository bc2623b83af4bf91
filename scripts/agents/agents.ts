import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { CACHE } from "../paths";
import { run } from "../programs";
import type { Call, Plan } from "./model";

const VERSIONS = { "@anthropic-ai/claude-code": "2.1.358", "@openai/codex": "0.177.4" };
const FOLDER = join(CACHE, "agents");
const KEY = "made-up-key";

/** How to start a real agent on a loopback model, and how its model calls tools. */
export interface Agent {
  name: string;
  /** A script for Node. */
  program: string;
  /** Writes its settings, with telemetry and update checks off, and gives its environment. */
  configure: (home: string, url: string) => Promise<Record<string, string>>;
  /** The manual's command, up to the server's own. */
  addServer: string[];
  /** Runs one prompt unattended. */
  prompt: string[];
  /** What its model does before it can follow the skill. */
  loadSkill: () => Plan;
  /** Calls tools of the MCP server in one turn, and gives the text of each result. */
  call: (calls: Call[]) => Plan<string[]>;
  /** Gives each message to a fresh subagent, side by side, and waits for them all. */
  delegate: (messages: string[]) => Plan;
}

const CLAUDE_CODE: Agent = {
  name: "Claude Code",
  program: join(FOLDER, "node_modules/@anthropic-ai/claude-code/cli-wrapper.cjs"),
  configure: (_, url) =>
    Promise.resolve({
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
      DISABLE_TELEMETRY: "1",
      DISABLE_ERROR_REPORTING: "1",
      DISABLE_AUTOUPDATER: "1",
    }),
  addServer: ["mcp", "add", "--scope", "user", "miroprism", "--"],
  prompt: [
    "-p",
    "MiroPRISM this branch",
    "--permission-mode",
    "default",
    "--allowedTools",
    "mcp__miroprism,Skill",
  ],
  *loadSkill() {
    yield [{ name: "Skill", input: { skill: "miroprism" } }];
  },
  *call(calls) {
    const named = calls.map(({ name, input }) => ({ name: `mcp__miroprism__${name}`, input }));
    // It declares a server's tool only when its model asks for it.
    yield [{ name: "ToolSearch", input: { query: `select:${named[0]?.name ?? ""}` } }];
    return yield named;
  },
  *delegate(messages) {
    yield messages.map((prompt) => ({
      name: "Agent",
      input: { description: "Answer a review task", prompt, run_in_background: false },
    }));
  },
};

const CODEX: Agent = {
  name: "Codex",
  program: join(FOLDER, "node_modules/@openai/codex/bin/codex.js"),
  async configure(home, url) {
    const settings = [
      'model = "scripted"',
      'model_provider = "loopback"',
      `model_providers.loopback = { name = "loopback", base_url = "${url}/v1", env_key = "MADE_UP_KEY" }`,
      "check_for_update_on_startup = false",
      'web_search = "disabled"',
      "analytics.enabled = false",
      "feedback.enabled = false",
      'otel = { exporter = "none", metrics_exporter = "none" }',
      "features = { plugins = false, apps = false }",
    ];
    await mkdir(join(home, ".codex"));
    await writeFile(join(home, ".codex/config.toml"), `${settings.join("\n")}\n`);
    return { MADE_UP_KEY: KEY };
  },
  addServer: ["mcp", "add", "miroprism", "--"],
  prompt: [
    ...["exec", "-c", "mcp_servers.miroprism.required=true"],
    ...["-c", 'mcp_servers.miroprism.default_tools_approval_mode="approve"'],
    "$miroprism this branch",
  ],
  *loadSkill() {
    // Codex puts a skill that the prompt names into the first request.
  },
  *call(calls) {
    const results = yield calls.map((call) => ({ ...call, namespace: "mcp__miroprism" }));
    return results.map((result) => result.replace(/^Wall time.*\nOutput:\n+/, ""));
  },
  *delegate(messages) {
    const call = (name: string, input: object): Call => ({ name, namespace: "multi_agent_v1", input });
    const started = yield messages.map((message) => call("spawn_agent", { message }));
    for (const result of started) {
      const target = /"agent_id":"(.*?)"/.exec(result)?.[1];
      if (!target) throw new Error(`Codex started no subagent: ${result}`);
      yield [call("wait_agent", { targets: [target], timeout_ms: 120_000 })];
      yield [call("close_agent", { target })];
    }
  },
};

export const AGENTS = { claude: CLAUDE_CODE, codex: CODEX };

/** Installs the project's own copies into .cache, unless they are there. */
export async function installAgents(): Promise<void> {
  if (Object.values(AGENTS).every(({ program }) => existsSync(program))) return;
  console.log("Installing Claude Code and Codex into .cache (first run only).");
  await mkdir(FOLDER, { recursive: true });
  await writeFile(join(FOLDER, "package.json"), JSON.stringify({ private: true, dependencies: VERSIONS }));
  await run("npm", ["install", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: FOLDER });
}
