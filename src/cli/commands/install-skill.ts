import { cp } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../../util/input-error";
import { EXIT } from "../exit";
import { printStatus } from "../terminal";

const NEXT_STEPS = [
  'Now add the server to your agent, and tell it "MiroPRISM this branch".',
  "Claude Code: claude mcp add --scope user miroprism -- miroprism mcp",
  "Codex: codex mcp add miroprism -- miroprism mcp",
  'Cursor, in ~/.cursor/mcp.json: { "mcpServers": { "miroprism": { "command": "miroprism", "args": ["mcp"] } } }',
];

/** Copies the bundled skill to the folders in which agents look for a user's skills. */
export async function installSkill(): Promise<number> {
  const homes = {
    "Claude Code": process.env.CLAUDE_CONFIG_DIR || join(homedir(), ".claude"),
    "Codex and Cursor": join(homedir(), ".agents"),
  };
  for (const [agents, home] of Object.entries(homes)) {
    const target = join(home, "skills", "miroprism");
    await cp(join(__dirname, "../skills/miroprism"), target, { recursive: true }).catch((error: unknown) => {
      throw new InputError(`The skill could not be written to ${target}: ${messageOf(error)}`);
    });
    printStatus(`Installed the skill for ${agents} in ${target}`);
  }
  for (const line of NEXT_STEPS) printStatus(line);
  return EXIT.ok;
}
