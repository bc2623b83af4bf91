import { Command, type Option } from "commander";
import { version } from "../../package.json";
import { again, againOptions } from "./commands/again";
import { continueReview, metrics, resume, review, sample, show } from "./commands/review";
import { printModels } from "./connect-from-flags";
import { dismiss, dismissOptions, restore } from "./commands/dismiss";
import { list, listOptions } from "./commands/list";
import type { McpOptions } from "../mcp/tools";
import {
  archiveOptions,
  connectionOptions,
  excludeOptions,
  outputOptions,
  locationOptions,
  reviewOptions,
  roundOptions,
  serverOptions,
} from "./options";
import { reply } from "./commands/reply";

const EPILOGUE = `
A slug is the name of a review, from "miroprism list". Any unique prefix works.
The key comes from ANTHROPIC_API_KEY, or OPENAI_API_KEY with --provider openai.
The result goes to stdout, and progress to stderr.

Exit codes:
  0    the review is complete, and has no finding at or above --fail-on
  1    the review has a finding at or above --fail-on
  2    bad usage or input
  3    the review failed, is incomplete or inconclusive, or stopped at --max-cost
  130  interrupted; it can be resumed`;

export function createProgram(onExit: (code: number) => void): Command {
  const program = new Command("miroprism")
    .description(
      "AI code review in which independent reviewers check each other's findings against the code.",
    )
    .version(version)
    .addHelpText("afterAll", EPILOGUE)
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();

  /** Commander passes the command's arguments, then its options. */
  function add(
    usage: string,
    description: string,
    options: Option[][],
    action: (...args: never[]) => Promise<number>,
  ): void {
    const command = program.command(usage).description(description);
    for (const option of options.flat()) command.addOption(option);
    command.action(async (...args: unknown[]) => onExit(await action(...(args as never[]))));
  }

  const running = (): Option[][] => [
    connectionOptions(),
    locationOptions(),
    archiveOptions(),
    outputOptions(),
  ];
  add(
    "review [paths...]",
    "review files, folders, changes or a range of commits (A..B)",
    [reviewOptions(), roundOptions(), ...running()],
    review,
  );
  add("resume <slug>", "resume a review that was paused, interrupted or failed", running(), resume);
  add(
    "continue <slug>",
    "run Round 2 of a Quick review, or verify the P2 findings of a Two-pass review",
    [roundOptions(), ...running()],
    continueReview,
  );
  add(
    "again <slug>",
    "check which findings your edits fixed, and review those edits",
    [againOptions(), ...running()],
    again,
  );
  add(
    "reply <slug> <id> <text>",
    "ask the verifier about a finding, or dispute it",
    [connectionOptions(), locationOptions()],
    reply,
  );
  add("show <slug>", "print a stored review", [locationOptions(), outputOptions()], show);
  add("list", "list the stored reviews, newest first", [locationOptions(), listOptions()], list);
  add(
    "dismiss <slug> <id>",
    "dismiss a finding in this review and in later ones",
    [dismissOptions(), locationOptions()],
    dismiss,
  );
  add("restore <slug> <id>", "restore a dismissed finding", [locationOptions()], restore);
  add(
    "mcp",
    "serve review tools to a coding agent, as an MCP server on stdio",
    [connectionOptions(), locationOptions(), archiveOptions(), excludeOptions()],
    async (options: McpOptions) => (await import("../mcp/server")).serve(options),
  );
  add("metrics", "print statistics about past reviews", [locationOptions()], metrics);
  add("models", "list the models that a server offers", [serverOptions()], printModels);
  add("sample", "replay a sample review (needs no API key)", [outputOptions()], sample);
  return program;
}
