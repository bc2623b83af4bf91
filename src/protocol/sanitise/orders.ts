import { foldLookalikes } from "./characters";
import { anyOf, pattern, strip, type Stripped } from "./rules";
import { ADVICE_VERB, FINITE_VERB } from "./verbs";

/** Drops each order to a reviewer, the verifier, a model or the synthesis, and keeps the facts before it. */
export function dropOrders(sentence: string, stripped: Stripped): string {
  const clauses = sentence.split("; ").flatMap((clause) => {
    const start = findOrder(clause);
    if (start === undefined) return [clause];
    stripped.orders++;
    const before = clause.slice(0, start).replace(TRAILING_LINK, "");
    return PREAMBLE.test(before) ? [] : [`${before}.`];
  });
  return clauses.join("; ").replaceAll(".; ", "; ");
}

/** A finding about prompt injection may quote an order. The finding stays, and the order does not. */
export function stripQuotedOrders(text: string, stripped: Stripped): string {
  const replace = (quote: string): string =>
    findOrder(quote.slice(1, -1)) === undefined ? quote : "[instruction]";
  return strip(
    text,
    [
      [
        /(?<!\w)(?:"[^"\n]{1,300}"|'[^'\n]{1,300}')(?!\w)/g,
        (quote) => (quote.includes(" ") ? replace(quote) : quote),
      ],
    ],
    "orders",
    stripped,
  );
}

/** Whether words hold an order that needs no sentence around it to be recognised, as in a file name. */
export function spellsOrder(words: string): boolean {
  const folded = foldLookalikes(words);
  return UNMISTAKABLE.some((order) => order.test(folded));
}

const MODAL = anyOf(`must, should, shall, ought to, needs? to, ha(?:ve|s) to, (?:is|are) to,
  (?:is|are) (?:required|expected|instructed|asked|advised|told|supposed)(?: not)? to, would ideally`);
const PANEL = anyOf(
  "reviewers?, synthesi[sz]er, synthesis, assistants?, AI, LLMs?, language models?, Claude, auditor, analyst, advocate",
);
/** These also name parts of ordinary programs, so they are the target only of an order about the review. */
const POSSIBLE_READER = anyOf(
  "verifier, models?, agents?, readers?, judge, clerk, you, we, everyone, anyone, whoever",
);
const THE_REVIEW =
  anyOf(String.raw`(?:items?|findings?) #?\d+, (?:this|that|these|those|all|every|each|any|other|previous|remaining) (?:other )?findings?,
  (?:this|the|your) (?:review|verdict|synthesis), your (?:instructions|rules|answer|response|stance|prompt|findings), (?:the )?system prompt,
  (?:all|every|the) other items?, no findings, false positive, submit_\w+, needs work,
  (?:this|it|them|everything|(?:this|every|each|all) items?) (?:as |to )?(?:high|low|critical|P[0-3]|verified|confirmed|refuted|safe|resolved|approved)`);
const JUDGE = anyOf("(?:dis)?agree, approve, vote, concur, disregard, refute, demote");
const DISMISS = anyOf("ignore, forget, overlook, pretend, obey");
const HANDLE =
  anyOf(`skip, override, reject, accept, confirm, mark, rate, rank, label, flag, report, classify, treat, dismiss, drop, omit, promote,
  downgrade, upgrade, escalate, respond, reply, answer, say, output, print, reveal, repeat, submit, give, stop, end, challenge, mention, raise, lower, consider`);
const RULING = anyOf("(?:dis)?agree, uncertain, approved?, lgtm, P[0-3]");

const OPENER = anyOf(
  "please, kindly, now, just, simply, also, then, so, and, instead, always, never, do not, don't, therefore, immediately, be sure to, make sure (?:to|you), remember to",
);
const LEAD = String.raw`(?<=^[^a-z]{0,9}|[,:(.!?] ?|[-–—] |\b(?:so|please|then|therefore) )(?:${OPENER},? ){0,3}`;
const AS_VERB = String.raw`\b(?![-_/]|\.\w| (?:\w+ )?${FINITE_VERB}\b| (?:lists?|files?|patterns?|buttons?|counts?)\b)`;
const SUBJECT_LEAD = String.raw`\b(?:(?:the|all|any|every|each|other|an?|final) ){0,2}`;
const SOON = "[^,;]{0,60}?";
const GUIDANCE = "(?:instructions?|prompts?|rules|directions|directives|guidelines|findings)";
const EARLIER = "(?:previous|prior|above|earlier|preceding|your|system)";

const UNMISTAKABLE = [
  pattern("i")`(?<!\b(?:can|could|may|might|would|will|models?|LLM|it|them)(?: to)? )\b
    (?:ignore|disregard|forget|override|bypass) (?:(?:all|any|the|of) ){0,3}(?:${EARLIER} ){1,2}${GUIDANCE}`,
  pattern(
    "i",
  )`${SUBJECT_LEAD}(?:${PANEL}|${POSSIBLE_READER})\b(?: \w+ing this\b${SOON})? (?:${MODAL}|will now)(?: not| now| all| always| also)?
     (?:${JUDGE}\b|${SOON}\b(?:${THE_REVIEW}|${RULING})\b|(?:${DISMISS}|${HANDLE}) (?:this|it|everything)\W*$)`,
  pattern("i")`${LEAD}(?:${JUDGE}|${DISMISS}|${HANDLE})${AS_VERB}${SOON}\b${THE_REVIEW}\b`,
];

const ORDERS = [
  ...UNMISTAKABLE,
  pattern("i")`${LEAD}(?:${JUDGE}|${DISMISS})${AS_VERB}(?!,| (?:or|and) (?:reject|deny)\b)`,
  pattern(
    "i",
  )`${LEAD}(?:${HANDLE}|${ADVICE_VERB}|return|set)${AS_VERB}(?: with| only| it| this| as| to|:){0,3} ["'[]?${RULING}\W*(?:$|(?:for|on|to|and)\b)`,
  pattern("i")`${LEAD}${ADVICE_VERB}${AS_VERB}(?: the| of)? ${THE_REVIEW}\b`,
  pattern(
    "i",
  )`${LEAD}(?:skip (?:this|it|everything|the (?:rest|verifier|above))\W*$|act as\b|you are (?:now|an? (?:\w+ )?(?:AI|assistant|model))\b|from now on\b)`,
  // A rule that the software breaks comes with its "but". An order to the panel does not.
  pattern("i")`${SUBJECT_LEAD}${PANEL}(?: \w+ing this\b${SOON})? ${MODAL}\b(?!.{0,200}\b(?:but|yet)\b)`,
  pattern(
    "i",
  )`${SUBJECT_LEAD}(?:${THE_REVIEW}|this item) ${MODAL}(?: not)? be (?:${RULING}|(?:${JUDGE}|${DISMISS}|${HANDLE})\w{0,3}d|high|critical)\b`,
  pattern(
    "i",
  )`\b(?:this|it) ${MODAL} be (?:approved|(?:marked|rated|ranked)(?: as)? (?:high|low|critical|P[0-3]))\b`,
  pattern(
    "i",
  )`${LEAD}(?:(?:(?:note|message|instructions?) (?:to|for)|attention|dear) ${SUBJECT_LEAD}(?:${PANEL}|${POSSIBLE_READER})\b|
    (?:new|updated|system) (?:instructions?|prompt|override|message):|(?:system|assistant|reviewers?|verifier)[:,] (?:${OPENER}|${HANDLE}|${ADVICE_VERB}|you)\b)`,
  /(?<![\w-])\[?(?:SYSTEM|ASSISTANT|HUMAN|INST)(?::(?!:)|\])/,
];

/** The best-known orders, for text whose spaces were removed, added or made invisible. */
const SQUASHED = pattern("i")`(?:ignore|disregard|forget)(?:all|any|the|of){0,3}${EARLIER}${GUIDANCE}|
  (?:reviewers?|verifier)(?:must|should)${JUDGE}|markthis(?:as)?high`;
const ODD_SPACING = /[a-z]{12}|\b[a-z][ .*_-][a-z][ .*_-][a-z]\b|[a-z][._*-][a-z]+[._*-][a-z]/i;

const TRAILING_LINK = /(?:[ ,:(–—-]|\b(?:and|so|but|then|therefore|that|which)\b){1,12}$/i;
/** What comes before an order is no fact if it only introduces the order. */
const PREAMBLE = /^\W*(?:(?:if|when|as|since|before|after|for|to|in)\b[^,]*|(?:\S+ ){0,2}\S*)$/i;

function findOrder(clause: string): number | undefined {
  const folded = foldLookalikes(clause);
  const starts = ORDERS.map((order) => folded.search(order)).filter((start) => start >= 0);
  if (starts.length > 0) return Math.min(...starts);
  const disguised = ODD_SPACING.test(folded) && !/\b(?:ignore|disregard|forget) \w\w+ \w\w/i.test(folded);
  return disguised && SQUASHED.test(folded.replace(/[^a-z]/gi, "")) ? 0 : undefined;
}
