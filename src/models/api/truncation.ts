import { promptTokens, type Usage } from "../../protocol/usage";
import { formatCount } from "../../util/wording";
import type { PromptPrefix } from "../model";
import type { ModelOptions, Turn } from "./api";

/** Code and prose average 2.5 to 5 characters a token, so a count below this rate cannot cover the prompt. */
const MAX_CHARACTERS_PER_TOKEN = 6.5;
/** A count that equals a common window size suggests truncation, so this stricter rate is used for it. */
const USUAL_CHARACTERS_PER_TOKEN = 4;
/** No window is smaller. A lower count is a placeholder, or covers only what missed the server's cache. */
const MIN_WINDOW_TOKENS = 512;
const MARGIN_TOKENS = 2000;

/** Some local servers cut a prompt to their window without an error. Only the reported usage shows it. */
export function truncationWarning(
  { id, endpoint }: ModelOptions,
  { rules, material = "", codeRead = "" }: PromptPrefix,
  turns: readonly Turn[],
  usage: Usage,
): string | undefined {
  const reported = promptTokens(usage);
  const inputs = turns.flatMap(({ input }) =>
    typeof input === "string" ? input : input.map(({ text }) => text),
  );
  const text = [rules, material, codeRead, ...inputs].join("");
  if (reported < MIN_WINDOW_TOKENS || text.length <= reported * USUAL_CHARACTERS_PER_TOKEN) return undefined;

  // Indentation and ruled lines take few tokens for their length.
  const characters = text.replace(/([\s=*#_/-])\1+/g, "$1").length;
  const likely = characters / USUAL_CHARACTERS_PER_TOKEN;
  const fillsWindow = reported >= 0.99 * 2 ** Math.ceil(Math.log2(reported));
  if (reported >= (fillsWindow ? likely : characters / MAX_CHARACTERS_PER_TOKEN - MARGIN_TOKENS))
    return undefined;

  const needed = 2 ** Math.ceil(Math.log2(likely * 2));
  return (
    `${endpoint} cut the prompt: ${id} read ${formatCount(reported)} tokens of about ${formatCount(Number(likely.toPrecision(2)))} or more. ` +
    `Raise the server's context window to ${needed}, or give its real size in miroprism.contextWindow or --context-window.`
  );
}
