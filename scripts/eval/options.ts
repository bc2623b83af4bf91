import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { connectionOptions, type ConnectionOptions } from "../../src/cli/options";
import { MODE_IDS, type Mode } from "../../src/protocol/modes";
import { matchSpelling } from "../../src/protocol/rounds/lenient";
import { ROOT } from "../paths";

export interface Options extends ConnectionOptions {
  modes: Mode[];
  parallel: number;
  dryRun?: boolean;
  cases: string;
  reports?: string;
  changes?: string;
  only?: string[];
  clones?: string;
  results?: string;
  judgeModel?: string;
  scoreOnly?: boolean;
}

const DESCRIPTIONS: Record<string, string> = {
  "--max-cost": "the limit for the whole evaluation",
  "--base-url": "the model's server; {case} and {mode} are replaced for each review",
};

export function parseOptions(args: readonly string[]): Options {
  const bundledChanges = join(ROOT, "eval/real-changes.json");
  const forChanges = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ changes: bundledChanges });

  const command = new Command("npm run eval --")
    .description("Measures review quality on labelled cases. The key comes from ANTHROPIC_API_KEY.")
    .option("--modes <list>", `any of ${MODE_IDS.join(",")}`, parseModes, ["quick", "standard"])
    .option("--parallel <n>", "how many reviews run at once", parseCount, 1)
    .option("--dry-run", "check the cases and print the estimate, and send nothing")
    .exitOverride();
  for (const option of connectionOptions()) {
    option.description = DESCRIPTIONS[option.long ?? ""] ?? option.description;
    command.addOption(option);
  }
  return command
    .optionsGroup("Seeded faults (the default):")
    .option("--cases <dir>", "the folder of cases", join(ROOT, "eval/cases"))
    .option("--reports <dir>", "keep each review's report here")
    .optionsGroup("Real changes:")
    .addOption(
      new Option("--changes [file]", "review the changes in this file")
        .preset(bundledChanges)
        .conflicts(["cases", "reports"]),
    )
    .addOption(forChanges("--only <ids>", "only these cases").argParser((list) => list.split(",")))
    .addOption(forChanges("--clones <dir>", "use the clones in this folder, and fetch nothing"))
    .addOption(forChanges("--results <dir>", "keep the results here, and reuse those that it has"))
    .addOption(forChanges("--judge-model <id>", "the model that matches findings to labels"))
    .addOption(forChanges("--score-only", "score what --results has, and send nothing"))
    .parse(args, { from: "user" })
    .opts<Options>();
}

function parseModes(list: string): Mode[] {
  const modes = list.split(",").map((name) => {
    const mode = matchSpelling(MODE_IDS, name);
    if (!mode) throw new InvalidArgumentError(`Choose from: ${MODE_IDS.join(", ")}.`);
    return mode;
  });
  return [...new Set(modes)];
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number above 0.");
  return Number(text);
}
