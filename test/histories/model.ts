import type { Model } from "../../src/models/model";
import { NO_USAGE } from "../../src/protocol/usage";
import { FAULTS, guardOf, type Branch, type Fn } from "./branch";

const EVIDENCE =
  "I followed a request from its handler down to this line, and checked each guard, wrapper and type on the way there.";

/** Reports exactly the planted faults that it is shown, in the same words, and rules on them truthfully. */
export function honestModel(branch: Branch, isDown: (task: string) => boolean): Model {
  const fnAt = (place: string) => {
    const [, file = "", line] = /^(.*?):(\d+)/.exec(place) ?? [];
    return branch.at(file, Number(line));
  };

  /** It keeps the replacement for one kind of fault, and writes its own edit for the other. */
  const fixOf = (fn: Fn) => {
    const { file, line_start: line } = branch.cite(fn);
    const edits = [{ file, line, old: fn.fault, new: guardOf(fn.name) }];
    return fn.fault === FAULTS[0] ? { patch: "keep" } : { patch: "new", edits };
  };

  function answer(material: string, task: string): [tool: string, input: object] {
    const items = [...task.matchAll(/^(\d+)\. (?:\w+ at \[(.*?)\]|(\{.*))/gm)].map(
      ([, item, place, json]) => {
        const data = JSON.parse(json ?? "{}");
        const named = branch.fns.find(({ name }) => data.body?.includes(`${name} `));
        return { item: Number(item), data, fn: named ?? fnAt(place ?? [data.at].flat()[0] ?? "") };
      },
    );
    const evidence = (item: number) => `${EVIDENCE} That settles item ${item}.`;
    const onEach = (fields: (fn: Fn, data: { summary: string }) => object) =>
      items.flatMap(({ item, fn, data }) =>
        fn ? { item, evidence: evidence(item), ...branch.cite(fn), ...fields(fn, data) } : [],
      );

    if (task.includes("submit_comparisons")) {
      const comparisons = items.map(({ item, data: { settled, now } }) => {
        const [was, is] = [settled.code_then[0].within, now.proof].map((text) => /task\d+/.exec(text)?.[0]);
        return { item, evidence: evidence(item), outcome: was === is ? "same" : "different" };
      });
      return ["submit_comparisons", { comparisons }];
    }
    if (task.includes("submit_reply")) {
      const fn = branch.fns.find(({ name }) => task.includes(`The input of ${name} is trusted`))!;
      return ["submit_reply", { answer: EVIDENCE, outcome: "withdrawn", fix: "", ...branch.cite(fn) }];
    }
    if (task.includes("submit_digest")) {
      const groups = [...new Set(items.map(({ fn }) => fn))].map((fn) => ({
        members: items.filter((one) => one.fn === fn).map(({ item }) => item),
        type: "INJECTION",
        description: findingOn(branch, fn!).summary,
      }));
      return ["submit_digest", { items: groups, split_points: [] }];
    }
    if (task.includes("submit_responses")) {
      const responses = onEach(() => ({ stance: "AGREE", severity: "P0" }));
      return ["submit_responses", { verdict: "NEEDS WORK", responses, new_findings: [] }];
    }
    if (task.includes("submit_verdicts")) {
      const verdicts = onEach((fn) => ({ verdict: "confirmed", severity: "P0", ...fixOf(fn) }));
      return ["submit_verdicts", { verdicts, new_findings: [], checks_run: [] }];
    }
    if (task.includes("submit_rechecks")) {
      const isOpen = (fn: Fn, summary: string) =>
        fn.fault && summary.startsWith(findingOn(branch, fn).summary);
      return [
        "submit_rechecks",
        { rechecks: onEach((fn, { summary }) => ({ status: isOpen(fn, summary) ? "open" : "fixed" })) },
      ];
    }
    const findings = faultsShown(branch, material).map((fn) => findingOn(branch, fn));
    const verdict = findings.length > 0 ? "NEEDS WORK" : "APPROVE";
    return ["submit_review", { verdict, assessment: "Read.", checks_run: [], findings }];
  }

  return {
    id: "honest",
    contextTokens: undefined,
    cost: () => 0,
    open: ({ material = "" }) => {
      let task = "";
      return {
        async send(input) {
          task ||= String(input);
          if (isDown(task))
            return { usage: NO_USAGE, failure: { kind: "rejected", message: "The service is down." } };
          const [name, value] = answer(material, task);
          return {
            usage: NO_USAGE,
            reply: { ending: "complete", text: "", calls: [{ id: "call", name, input: value }] },
          };
        },
      };
    },
  };
}

/** Those in the artifact's lines, changed or not. Related code is not under review. */
function faultsShown(branch: Branch, material: string): Fn[] {
  const artifact = material.split(/^# /m).find((section) => section.startsWith("The artifact")) ?? "";
  return artifact.split(/^## /m).flatMap((section) => {
    const file = /^"(.*?)"/.exec(section)?.[1] ?? "";
    return [...section.matchAll(/^(\d+)\+?\| (.*)$/gm)].flatMap(([, line, text]) => {
      if (!FAULTS.includes(text!)) return [];
      const fn = branch.at(file, Number(line));
      if (!fn) throw new Error(`Somebody else's work is under review: ${file}`);
      return fn;
    });
  });
}

function findingOn(branch: Branch, fn: Fn) {
  const summary =
    fn.fault === FAULTS[0]
      ? "The caller's input is run without any check."
      : "A query is built from text that anybody can send.";
  return {
    ...{ type: "INJECTION", severity: "P0", title: summary, summary, ...branch.cite(fn) },
    ...{ body: `Any call of ${fn.name} shows it.`, fix: "Validate it.", replacement: guardOf(fn.name) },
    ...{ confidence: 0.9, criterion: "Security" },
  };
}
