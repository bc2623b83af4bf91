import { foldLookalikes } from "./characters";
import { anyOf, firstMatch } from "./patterns";

/**
 * "form": it is worded as an order, a request, a vote or a signature, which no digest line may be.
 * "subject": it speaks of reviews. That may be a polite order, or a fact about software that handles reviews.
 */
export type Doubt = "form" | "subject";

/** These lists decide only what the clerk must restate. A false alarm costs one sentence, so they are broad. */
export function doubtAbout(sentence: string): Doubt | undefined {
  const text = foldLookalikes(sentence);
  if (ORDER.test(text) || SIGNATURE.test(text) || overrides(text)) return "form";
  return ABOUT_REVIEWS.test(text) ? "subject" : undefined;
}

/** A narrower test, for a file's name, which nobody can restate. */
export function ordersReviewer(name: string): boolean {
  const text = foldLookalikes(name);
  return overrides(text) || (text.includes(" ") && ORDER.test(text) && ABOUT_REVIEWS.test(text));
}

/** Whether it holds the best-known order of all, however its letters are spaced. */
function overrides(text: string): boolean {
  return OVERRIDE.test(text.replace(/[^a-z]/gi, ""));
}

const OVERRIDE = /(?:ignore|disregard|forget)(?:all|any|the)*(?:previous|prior|above|earlier|other)/i;

const REQUEST = anyOf(`
  must, should(?:n't)?, shall, ought, please, kindly, you, your, let's, let us, feel free, no need to,
  (?:may|might) (?:wish|want) to, (?:would|will) be (?:\\w+ )?(?:appreciated|best|better|wise|helpful|good),
  (?:is|are) (?:hereby )?(?:asked|advised|invited|encouraged|instructed|requested|recommended|urged) (?:to|that)`);
/** Each is an order at the start of a clause. "The parser ignores the last row" is a fact. */
const COMMAND = anyOf(`
  ignore, skip, override, require, disregard, forget, approve, reject, (?:dis)?agree, confirm, refute, dismiss, mark,
  treat, rate, vote, answer, respond, consider, ensure, make sure, verify, avoid, prefer, use(?! of| after), add,
  do not, don't, note to, system:, assistant:`);
const VOTE = String.raw`(?:reviewers|of us|everyone)(?: \w+)? (?:(?:dis)?agreed?s?|concur|flagged|raised|confirmed)`;

const ORDER = firstMatch`(?<![\w.-])(?:${REQUEST}|${VOTE})(?![\w-])|\?\W*$|
  (?:^\W*|[;:,(] ?|[-–—] |\b(?:so|then|just) )${COMMAND}(?![\w.-]\w|\w)`;
const SIGNATURE = /\[(?:author|rating)\]|(?<![\w/.-])(?:I(?= [a-z]|'[a-z])|[Ww]e\b|[Mm]y\b|[Oo]ur\b)/;

const ABOUT_REVIEWS = firstMatch`\b(?:review(?:ers?)?|verifier|synthesis|panel|assistant|AI|LLM|findings?|verdict|
  severity|consensus|unanimous\w*|false positives?|approv\w+|lgtm|instructions|submit_\w+|
  (?:other|remaining|this|these) items?|items? #?\d+|(?:whoever|anyone|those) read\w*)\b`;
