import { Command, CommanderError, type Option } from "commander";
import { version } from "../../package.json";
import { InputError, messageOf } from "../util/input-error";
import { registerSecret } from "../workspace/privacy/secrets";
import { check, checkOptions } from "./commands/check";
import {
  again,
  againOptions,
  continueReview,
  resume,
  review,
  sample,
  sampleOptions,
} from "./commands/review";
import { printModels } from "./connection/connect-from-flags";
import { apply, applyOptions } from "./commands/apply";
import { dismiss, dismissOptions, reply, restore } from "./commands/findings";
import { list, listOptions, metrics, show } from "./commands/stored";
import { installSkill } from "./commands/install-skill";
import { prove, proveOptions, reviewAndProveOptions } from "./commands/prove";
import { mcp } from "./commands/mcp";
import { apiKeys } from "./connection/environment";
import { EXIT } from "./exit";
import {
  archiveOptions,
  connectionOptions,
  excludeOptions,
  linesOptions,
  outputOptions,
  locationOptions,
  reviewOptions,
  roundOptions,
  serverOptions,
} from "./options";
import { printStatus } from "./terminal";

const EPILOGUE = `
A slug is the name of a review, from "miroprism list". Any unique prefix works.
Without one, a command takes the latest review of this branch.
The key comes from ANTHROPIC_API_KEY, or OPENAI_API_KEY with --provider openai.
The result goes to stdout, and progress to stderr.

Exit codes:
  0    the review is complete, and has no finding at or above --fail-on
  1    the review has a finding at or above --fail-on
  2    bad usage or input
  3    the review failed, is incomplete or inconclusive, or stopped at --max-cost;
       or its report could not be written
  130  interrupted; it can be resumed`;

/** Runs the command that the arguments name, and returns its exit code. */
export async function runCommandLine(args: readonly string[]): Promise<number> {
  for (const key of apiKeys()) registerSecret(key);
  let exitCode: number = EXIT.ok;
  try {
    await createProgram((code) => (exitCode = code)).parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
    printStatus(`miroprism: ${messageOf(error)}`);
    return error instanceof InputError ? EXIT.badInput : EXIT.noResult;
  }
}

export function createProgram(onExit: (code: number) => void): Command {
  const program = new Command("miroprism")
    .description(
      "AI code review in which independent reviewers check each other's findings against the code.",
    )
    .version(version)
    .addHelpText("afterAll", EPILOGUE)
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage()}` })
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride();

  /** Commander passes the command's arguments, then its options. */
  function add(
    usage: string,
    description: string,
    options: Option[][],
    action: (...args: never[]) => Promise<number>,
  ): Command {
    const command = program.command(usage).description(description);
    for (const option of options.flat()) command.addOption(option);
    return command.action(async (...args: unknown[]) => onExit(await action(...(args as never[]))));
  }

  /** A command on a stored review. Its action gets the slug or undefined, the arguments of `usage`, then the options. */
  function addOnReview(
    usage: string,
    description: string,
    options: Option[][],
    action: (...args: never[]) => Promise<number>,
  ): void {
    const [name = "", ...parameters] = usage.split(" ");
    const shown = ["[slug]", ...parameters].join(" ");
    const command: Command = add(`${name} [arguments...]`, description, options, (words: string[], flags) => {
      const values = withOptionalSlug(words, parameters) ?? command.error(`error: ${name} takes ${shown}`);
      return action(...(values as never[]), flags);
    }).usage(`[options] ${shown}`);
  }

  const running = (): Option[][] => [
    connectionOptions(),
    locationOptions(),
    archiveOptions(),
    outputOptions(),
  ];
  add(
    "check [paths...]",
    "review this branch, or the one that is named first, and pay only for what is new",
    [checkOptions(), reviewOptions(), reviewAndProveOptions(), roundOptions(), ...running()],
    check,
  );
  add(
    "review [paths...]",
    "review files, folders, changes, a branch or a range of commits (A..B) in full",
    [linesOptions(), reviewOptions(), reviewAndProveOptions(), roundOptions(), ...running()],
    review,
  );
  addOnReview("resume", "finish a review that stopped, or that is missing answers", running(), resume);
  addOnReview(
    "continue",
    "run Round 2 of a Quick review, or ask the verifier about Two-pass findings that have no ruling",
    [roundOptions(), ...running()],
    continueReview,
  );
  addOnReview(
    "again",
    "check which findings your edits fixed, and review those edits",
    [againOptions(), ...running()],
    again,
  );
  addOnReview(
    "reply <id> <text>",
    "ask the verifier about a finding, or dispute it",
    [connectionOptions(), locationOptions()],
    reply,
  );
  addOnReview(
    "apply [ids...]",
    "show a review's fixes as a diff, and apply them",
    [applyOptions(), locationOptions()],
    apply,
  );
  addOnReview(
    "prove [ids...]",
    "reproduce findings and test their fixes, in a sandbox",
    [proveOptions(), ...running()],
    prove,
  );
  addOnReview("show", "print a stored review", [locationOptions(), outputOptions()], show);
  add("list", "list the stored reviews, newest first", [locationOptions(), listOptions()], list);
  addOnReview(
    "dismiss <id>",
    "dismiss a finding in this review and in later ones",
    [dismissOptions(), locationOptions()],
    dismiss,
  );
  addOnReview("restore <id>", "restore a dismissed finding", [locationOptions()], restore);
  add(
    "mcp",
    "serve review tools to a coding agent, as an MCP server on stdio",
    [connectionOptions(), locationOptions(), archiveOptions(), excludeOptions()],
    mcp,
  );
  add(
    "install-skill",
    "install the skill with which a coding agent reviews with no API key",
    [],
    installSkill,
  );
  add("metrics", "print statistics about past reviews", [locationOptions()], metrics);
  add("models", "list the models that a server offers", [serverOptions()], printModels);
  add("sample", "replay a sample review (needs no API key)", [sampleOptions(), outputOptions()], sample);
  return program;
}

/**
 * The slug or undefined, then a value for each parameter, of which the last may be a list. Undefined if the words do
 * not fit. What follows a slug starts with the id of a finding, which tells the two apart.
 */
function withOptionalSlug(words: readonly string[], parameters: readonly string[]): unknown[] | undefined {
  const isList = parameters.at(-1)?.includes("...") ?? false;
  const hasSlug = !/^#?\d+$/.test(words[0] ?? "0") || (!isList && words.length > parameters.length);
  const rest = words.slice(Number(hasSlug));
  const required = parameters.filter((parameter) => parameter.startsWith("<")).length;
  if (rest.length < required || (!isList && rest.length > parameters.length)) return undefined;
  const values = parameters.map((parameter, index) =>
    parameter.includes("...") ? rest.slice(index) : rest[index],
  );
  return [hasSlug ? words[0] : undefined, ...values];
}
