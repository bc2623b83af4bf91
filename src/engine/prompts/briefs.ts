import type { Reviewer } from "../../protocol/roles";

interface Brief {
  code: string;
  prose: string;
  /** Answered in full for a document. */
  questions: string[];
  assessment: string;
}

const LONE: Omit<Brief, "assessment"> = {
  code: "You are the only reviewer, so cover correctness, security, reliability and any criteria given. Trace what the code does with real inputs, at its edges and when a call fails.",
  prose:
    "You are the only reviewer. Look for claims that are false or unsupported, contradictions, missing cases, and steps that a reader could not follow. Leave style alone.",
  questions: ["What is the greatest risk in following it?", "What does it leave open?"],
};

/** What each reviewer looks at and must answer, in code and in a document, and what its assessment holds. */
export const BRIEFS: Record<Reviewer, Brief> = {
  security: {
    code: "Look at trust boundaries, attack vectors, exposed data and the handling of secrets. Work out the three likeliest exploits, which guarantees are lost and gained, and which trust assumptions may be false. To find faults, follow each outside input to its use with hostile, malformed and empty values, and follow each failure through its cleanup.",
    prose:
      "Look at the trust boundaries, attack vectors, exposed data and secrets of what the document describes. Work out the three likeliest exploits if it were carried out as written, which guarantees are lost and gained, and which trust assumptions may be false.",
    questions: [
      "What are the three likeliest exploits?",
      "Which guarantees are lost, and which are gained?",
      "Which trust assumptions may be false?",
    ],
    assessment: "the risk (High, Medium or Low) and the attack vectors",
  },
  performance: {
    code: "Look at measurable cost, never impressions. Work out the effect on latency, memory, tokens and money in numbers, what can be benchmarked, and the worst case. To find faults, follow each resource from its creation to its release, and each number from its source to its use: its unit, scale, range and precision.",
    prose:
      "Look at the measurable cost of what the document describes, never impressions, and check its arithmetic. Work out the effect on latency, memory, tokens and money in numbers, what can be benchmarked, and the worst case.",
    questions: [
      "What is the effect on latency, memory, tokens and money, in numbers?",
      "What can be benchmarked?",
      "What is the worst case?",
    ],
    assessment: "metrics with units, before and after, and new risks",
  },
  simplicity: {
    code: "Question every added part. Work out what can go without loss, whether a simpler solution works, and which requirements are only wishes. To find faults, run an example through every added branch and option, the rarely used ones too, and check that all that says one thing twice (code, defaults, comments, documents) agrees. You alone may give the verdict SIMPLIFY FURTHER, which blocks.",
    prose:
      "Question every part that the document proposes, not its wording. Work out what can go without loss, whether a simpler plan works, and which requirements are only wishes. You alone may give the verdict SIMPLIFY FURTHER, which blocks.",
    questions: [
      "What can go without loss?",
      "Would a simpler solution work?",
      "Which requirements are only wishes?",
    ],
    assessment: "the count of moving parts, which are essential and which can be cut, and simplifications",
  },
  integration: {
    code: "Look at the fit with what exists: callers, contracts, schemas and documents. Work out the path for current users, what breaks on deployment, and the time until it is stable. To find faults, follow each changed value or state to all that depends on it, and compare the new code with existing code that does a like job: a step that only the old code takes may have been forgotten.",
    prose:
      "Look at how what the document describes fits what exists. Work out the path for current users, what breaks on rollout or rollback, and the time until it is stable.",
    questions: [
      "What is the path for current users?",
      "What breaks on deployment?",
      "How long until it is stable?",
    ],
    assessment: "the effort, breaking changes, and a phased migration",
  },
  da: {
    code: "Look at assumptions, and distrust your own approval. Work out which assumptions may fail, what will be regretted in six months, the best case against, and what nobody is seeing. To find faults, look for what is missing: a case that the purpose calls for, information that arrives and is dropped, and what happens later, a second time or in another order.",
    prose:
      "Look at the document's assumptions and contradictions, and distrust your own approval. Work out which assumptions may fail, what will be regretted in six months, the best case against, and what nobody is seeing.",
    questions: [
      "Which assumptions may fail?",
      "What will be regretted in six months?",
      "What is the best case against it?",
      "What is nobody seeing?",
    ],
    assessment: "fatal flaws, hidden costs, optimistic assumptions and regrets",
  },
  code: { ...LONE, assessment: "the overall state of the work" },
  prose: { ...LONE, assessment: "the overall state of the document" },
};
