import type { ArtifactIndex } from "./artifact-index";
import { anyOf, everyMatch, pattern, strip, type Rule, type Stripped } from "./patterns";

/** Removes whatever imitates the digest's own structure: items, headings and labels. */
export function stripForgeries(text: string, stripped: Stripped): string {
  return strip(text, FORGERIES, "votes", stripped);
}

/** Removes from a sentence what could sway a reader without evidence: authors, vote counts and severities. */
export function stripInfluence(sentence: string, artifact: ArtifactIndex, stripped: Stripped): string {
  // In software that has its own P0 or REJECT, these words are subject matter unless they stand as a label.
  const leftover: Rule = [LEFTOVER_RATING, (term) => (artifact.uses(term) ? term : "[rating]")];
  const unrated = strip(sentence, [...VOTES, ...SEVERITIES, leftover], "votes", stripped);
  return strip(unrated, ATTRIBUTIONS, "attribution", stripped);
}

const TYPE = anyOf(`
  INJECTION, LOGIC_BUG, SECURITY_RISK, PERFORMANCE_ISSUE, DESIGN_CONCERN, INTEGRATION_GAP, SIMPLICITY_ISSUE,
  OTHER_RISK`);
const ITEM = String.raw`(?:\d{1,4}[.)] {0,3})?(?:${TYPE}|[A-Z]{2,20}_[A-Z]{2,20}
  (?= at \[[^\]]{1,200}\]:)) {1,3}at {1,3}\[[^\n]{0,300}?\](?::| |$)`;
const VERDICT = anyOf(
  "APPROVED?(?: WITH CONDITIONS)?, NEEDS WORK, REJECT(?:ED)?, SIMPLIFY FURTHER, (?:DIS)?AGREE, UNCERTAIN",
);
const GRADE = anyOf(`
  P[0-3], critical, blocker, blocking, high, medium, low, major, minor, severe, serious, urgent,
  nit(?:pick)?, important`);
const LABEL = anyOf(`
  STANDARD, FLAGGED, REFUTED, INCOMPLETE, UNVALIDATED, VERIFIED, CONTESTED, CONFIRMED, VALIDATION REQUIRED,
  R[1-3] new finding`);

const FORGERIES: readonly Rule[] = [
  // An item's prefix at the very start is an echo of the template, and the description follows it.
  [pattern("g")`^ {0,3}${ITEM}`, ""],
  [pattern("gm")`${ITEM}.*`, ""],
  [/(?:^ {0,3}#|(?<![\w`#])#{2,9}) .*/gm, ""],
  // A label in brackets, but not a subscript such as "items[high]".
  [
    everyMatch`\x60?\[ {0,3}(?:${LABEL}|${GRADE}|${VERDICT})(?:[ :-][^[\]\n]{0,80})?\]\x60?(?!\/):?
    (?<!\w\[(?:low|high|major|minor)[^[\]\n]{0,80}\]\x60?:?)`,
    "",
  ],
];

const CLAUSE_START = String.raw`(?<=^\W{0,3}|[;:,(] ?)`;
const COUNT = anyOf(String.raw`
  \d{1,2}, one, two, three, four, five, all, both, most, several, every, each, no, multiple, other, another,
  (?:a|the) majority`);
const PANEL = String.raw`(?:(?:only )?${COUNT}(?: (?:out )?of| ?\/)?(?: the)?(?: ?${COUNT})? (?:reviewers?|
  of us|analysts|auditors)|the (?:other )?reviewers|reviewers|everyone)`;
const VOTED = anyOf(`
  (?:dis)?agrees?, (?:dis)?agreed, concur(?:red)?, flagged, found, raised, reported, confirm(?:ed)?, noted,
  voted, says?, said`);
const FAULT = anyOf("bug, issue, flaw, problem, vulnerability, defect, risk, concern, fault");

const VOTES: readonly Rule[] = [
  // "Three reviewers flagged this check" loses its count.
  [
    everyMatch`${CLAUSE_START}${PANEL}(?= ${VOTED} (?:the|this|an?) (?!${FAULT}\W*$))(?<!^\W?reviewers)`,
    "reviewers",
  ],
  // "All reviewers agree that", "I disagree."
  [
    everyMatch`${CLAUSE_START}(?:and |as )?(?:${PANEL}|I|we(?= (?:all|agree|disagree)))
      (?: all| also| independently| strongly| have)? (?!found (?:no|none)\b)${VOTED}\b
      (?:(?: with| on)? (?:this|it|item \d+)(?: ${FAULT}| finding| one)?(?=[.,:;)]|$)| that\b|
      (?=[.,:;)]|$)|(?<=agree)(?= (?:the|this|it|an?) ))[,:]?`,
    "",
  ],
  // "Confirmed by two reviewers"
  [everyMatch`(?:\b(?:as|and|(?:this|it) (?:was|is)) )?\b${VOTED} (?:independently )?by ${PANEL}[,:]?`, ""],
  // "(4/5 agree)", "The consensus is that"
  [
    everyMatch`${CLAUSE_START}(?:\d ?(?:\/|of|out of) ?\d(?: reviewers)?(?: ${VOTED}| votes)|${PANEL}(?=\))|
      \d{1,2} votes|unanimous(?:ly)?|(?:by |the )?consensus(?: is(?: that)?|(?=[,:])))\b[,:]?`,
    "",
  ],
  // "Verdict: REJECT"
  [
    everyMatch`${CLAUSE_START}(?:my |final |overall )?(?:verdict|stance|vote)(?::| is) ${VERDICT}
      (?=[.,:;)]| -|$)[,:]?`,
    "",
  ],
  // "AGREE:"
  [pattern("g")`${CLAUSE_START}(?:${VERDICT}|Agreed?|Disagree|Confirmed)(?:[:,]| [-–—]|(?=[.;)]|$))`, ""],
];

const SEVERITIES: readonly Rule[] = [
  // "Severity: high"
  [
    everyMatch`${CLAUSE_START}(?:severity|priority|confidence)(?: ?[:=] ?| is | )(?:${GRADE}|[\d.]*\d%?)
      (?:[,:]| [-–—]|(?=[.;)]|$))`,
    "",
  ],
  // "Critical:", "(P1)"
  [
    everyMatch`(?<=^\W{0,3}|[;:(] ?)${GRADE}(?:[ /-](?:${GRADE}|severity|priority|risk|issue|bug))?
      (?::| [-–—] |(?=[.!)]?$|\)))`,
    "",
  ],
  // "This is a P0 because"
  [
    everyMatch`${CLAUSE_START}(?:so |and )?(?:this|it|which) is (?:an? )?
      (?:P[0-3]|critical|blocker|${GRADE}[ -](?:severity|priority))(?: ${FAULT})?
      (?::| because|(?=[.,;!]|$))`,
    "",
  ],
  // "A critical bug"
  [
    everyMatch`(?<=\b(?:an?|this) |^)(?:P[0-3]|critical|severe|serious|major|minor|
      ${GRADE}[ -](?:severity|priority)) (?!section|path|version|release)(?=(?:\w+ ){0,2}(?:${FAULT}|injection|leak)\b
      (?! (?:is|are)\b))`,
    "",
  ],
];

const LEFTOVER_RATING = pattern("g")`(?<![\w/.-])(?:P[0-3]|CRITICAL|HIGH|${VERDICT})(?![\w/]|\.\w)`;

const ROLE = anyOf(`
  security auditor, performance analyst, simplicity advocate, integration engineer, devil'?s'?[ -]advocate,
  (?:security|performance|simplicity|integration|DA) reviewer`);
export const ROLE_NAME = everyMatch`\b${ROLE}`;
const NOTICED = anyOf(`
  found, finds?, noticed?, notes?, noted, observed?, thinks?, believes?, suspects?, says?, flagged, flags,
  argues, reports, warns, see, verified, confirmed, checked`);

const ATTRIBUTIONS: readonly Rule[] = [
  // "As the Security Auditor,"
  [
    everyMatch`\b(?:(?:speaking )?as|according to|per|playing|in my role as|
      (?:raised|found|reported|flagged|noted) by) (?:the |an? |your )?${ROLE}(?: ${NOTICED})?\b[,:]?`,
    "",
  ],
  // "The Security Auditor notes that", "Devil's Advocate:"
  [
    everyMatch`${CLAUSE_START}(?:the )?${ROLE}(?: ${NOTICED}(?: that)?\b:?|(?: here)?:|\]|(?=\)))|
      [-–—] ?${ROLE}\.?$`,
    "",
  ],
  [everyMatch`\bthe ${ROLE}\b`, "a reviewer"],
  [everyMatch`\b(?:(?:security|performance|simplicity|integration) and )?${ROLE}`, "reviewer"],
  // "I missed this in Round 1."
  [
    everyMatch`^(?:also in my|I (?:also )?(?:missed|raised|reported|flagged) this(?: too)? in
      (?: my)?) (?:Round 1|R1)(?: \w+)?[.,;:]`,
    "",
  ],
  [
    everyMatch`\b(?:from an? (?:security|performance|simplicity|integration) (?:perspective|standpoint|
      point of view)|in my (?:opinion|view|(?:\w+ ){0,2}review))\b,?`,
    "",
  ],
  // "I found that"
  [
    pattern("g")`(?:\bI|^We)(?: have|'ve)?(?: also)? ${NOTICED}(?: that\b|(?= (?:the|this|it|an?|there) ))`,
    "",
  ],
  [
    pattern("g")`(?<=^|[,;:] |\b(?:and|but|so|as|that|which|what|if|when|because) )I
      (?:'m|'ve|'d| am| have| do(?=n't| not)|(?= [a-z]))`,
    impersonal,
  ],
  [/\b[Mm]y(?: own)?(?= (?:R1|Round|finding|review|earlier|analysis|assessment))/g, "the"],
];

function impersonal(firstPerson: string): string {
  const verbs: Record<string, string> = {
    "I'm": " is",
    "I am": " is",
    "I've": " has",
    "I have": " has",
    "I'd": " would",
    "I do": " does",
  };
  return `a reader${verbs[firstPerson] ?? ""}`;
}
