import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { REVIEW_TOOLS } from "../../src/mcp/review-tools";
import { TASK_TOOLS } from "../../src/mcp/task-tools";
import { setUpCli } from "../support/cli";
import { tempFolder } from "../support/folders";

it("installs a valid skill for each agent, over an earlier one, that names only tools and arguments that exist", async () => {
  const home = tempFolder({ ".agents/skills/miroprism/SKILL.md": "An earlier version" });
  const { start } = await setUpCli();
  const env = { HOME: home, USERPROFILE: home, CLAUDE_CONFIG_DIR: "" };
  expect(await start("install-skill", { env }).ended).toMatchObject({ code: 0 });

  const [skill, other] = [".claude", ".agents"].map((folder) =>
    readFileSync(join(home, folder, "skills/miroprism/SKILL.md"), "utf8"),
  );
  expect(other).toBe(skill);
  expect(skill).toMatch(/^---\nname: miroprism\ndescription: [^:\n]{1,1024}\n/);
  const tools = Object.entries({ ...REVIEW_TOOLS, ...TASK_TOOLS });
  const known = tools.flatMap(([name, { input }]) => [name, ...Object.keys(input.shape)]);
  expect(known).toEqual(expect.arrayContaining(skill!.match(/(?<=`)[a-z]+_[a-z_]+(?=`)/g)!));
});
