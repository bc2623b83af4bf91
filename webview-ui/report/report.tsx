import type { VNode } from "preact";
import type { FindingView, ReportView } from "../../src/editor/panel/messages";
import { CommandButton, Folded, Icon, Lines } from "../parts";
import { Prose } from "../prose";
import { Debate, FindingLine, FindingList } from "./finding";
import { Grid } from "./grid";
import { Details, Passage, Passages } from "./passage";

export function Report({ view, notices }: { view: ReportView; notices: VNode[] }): VNode {
  const { headline, tone, rationale, footnote, canContinue, verifiable, canApplyAll } = view;
  const withIds = (ids: number[]): FindingView[] =>
    ids.flatMap((id) => view.findings.find((finding) => finding.id === id) ?? []);
  const section = (name: keyof ReportView["sections"]): FindingView[] => withIds(view.sections[name]);
  const fixFirst = section("fixFirst");
  const standing = section("standing");
  const disagreements = section("disagreements");

  return (
    <>
      <section class={`banner ${tone}`} role="status">
        <h2>
          <Icon name={headline.icon} /> {headline.text}
        </h2>
        <p>{rationale}</p>
        <div class="actions">
          {view.canResume && (
            <CommandButton look="primary" command="resumeRun">
              Resume
            </CommandButton>
          )}
          {canContinue && (
            <CommandButton look="primary" command="continueToRound2">
              Continue to Round 2
            </CommandButton>
          )}
          {verifiable > 0 && (
            <CommandButton look="primary" command="verifyFindings">
              Verify {verifiable} {verifiable === 1 ? "Finding" : "Findings"}
            </CommandButton>
          )}
          {view.canReviewAgain && <CommandButton command="reviewAgain">Review Again</CommandButton>}
          {canApplyAll && <CommandButton command="applyAllFixes">Apply All Fixes…</CommandButton>}
          {standing.length > 0 && <CommandButton command="copyAllAsPrompt">Copy All as Prompt</CommandButton>}
          <CommandButton command="exportReport">Export…</CommandButton>
        </div>
        <p class="quiet">{footnote}</p>
      </section>
      {notices}
      {view.decision && (
        <>
          <section class="decision" aria-label="Decision">
            <Passages passages={view.decision.passages} />
          </section>
          <Passage passage={view.decision.assessments} isSection />
          <Details details={view.details} />
        </>
      )}

      {view.again.map(
        ({ label, ids }) =>
          ids.length > 0 && (
            <section key={label} aria-label={label}>
              <h2>{label}</h2>
              <FindingList findings={withIds(ids)} detail="state" />
            </section>
          ),
      )}
      {fixFirst.length > 0 && (
        <section aria-label="Fix first">
          <h2>Fix first</h2>
          <FindingList findings={fixFirst} />
        </section>
      )}
      {standing.length > 0 && <Grid findings={standing} columns={view.columns} />}
      {disagreements.length > 0 && (
        <section aria-label="Unresolved disagreements">
          <h2>Unresolved disagreements</h2>

          {disagreements.map((finding) => (
            <Disagreement key={finding.id} finding={finding} />
          ))}
        </section>
      )}
      <Passage passage={view.blockingVotes} isSection />
      {view.since && <Since since={view.since} standing={standing} />}
      <Appendix view={view} section={section} />
    </>
  );
}

function Disagreement({ finding }: { finding: FindingView }): VNode {
  // The verifier's ruling is shown as the recommendation. It is listed as a side only if no reviewer took that side.
  const reviewers = finding.responses.filter(({ role }) => role !== "verifier");
  const isTwoSided = ["AGREE", "DISAGREE"].every((side) => reviewers.some((one) => one.side === side));
  return (
    <article class="disagreement">
      <FindingLine finding={finding} />
      <Debate finding={finding} responses={isTwoSided ? reviewers : finding.responses} brief />
      <h3>Recommended action</h3>
      <Prose markdown={finding.recommendationMarkdown} />
    </article>
  );
}

function Since({
  since,
  standing,
}: {
  since: NonNullable<ReportView["since"]>;
  standing: FindingView[];
}): VNode {
  const fresh = standing.filter(({ tags }) => tags.includes("new"));
  return (
    <section aria-label="Since the last review">
      <h2>Since review {since.number}</h2>
      <p class="quiet">
        {fresh.length} new, {standing.length - fresh.length} still open, {since.gone.length} no longer
        reported.
      </p>
      {fresh.length > 0 && <FindingList findings={fresh} />}
      {since.gone.length > 0 && <Lines lines={since.gone.map((title) => `No longer reported: ${title}`)} />}
    </section>
  );
}

const DETAILS: Partial<Record<keyof ReportView["sections"], "fix" | "full">> = {
  conditions: "fix",
  remarks: "full",
  unverified: "full",
};

function Appendix(props: {
  view: ReportView;
  section: (name: keyof ReportView["sections"]) => FindingView[];
}): VNode {
  const { view, section } = props;
  const listed = (
    title: string,
    name: keyof ReportView["sections"],
    note?: string,
    open?: boolean,
  ): VNode => (
    <Folded title={title} count={view.sections[name].length} open={open}>
      {note && <p class="quiet">{note}</p>}
      <FindingList findings={section(name)} detail={DETAILS[name] ?? "state"} />
    </Folded>
  );
  return (
    <div class="appendix">
      {listed("Awaiting verification", "unverified", "These do not count toward the verdict.")}
      {listed("Remarks", "remarks", "Minor points (P3). They do not affect the verdict.")}
      {listed("Unchallenged", "consensus", view.consensusNote)}
      {listed("To check yourself", "toValidate", "The verifier has not confirmed these.")}
      {listed("Suggested fixes", "conditions")}
      {listed("Refuted", "refuted", undefined, view.allRefuted)}
      {listed("Set aside", "setAside")}
      <Folded title={view.decision ? "Votes" : "Assessments"} count={view.reviewers.length}>
        {view.reviewers.map(({ name, verdicts, markdown }) => (
          <div key={name}>
            <h3>
              {name} <span class="quiet">{verdicts}</span>
            </h3>
            <Prose markdown={markdown} />
          </div>
        ))}
      </Folded>
      {!view.decision && <Details details={view.details} />}
      <Folded title="Checks run" count={view.checksRun.length} open={view.checksOpen}>
        <Lines lines={view.checksRun} />
      </Folded>
      <Folded title="Not reviewed" count={view.notReviewed.length}>
        <Lines lines={view.notReviewed} />
      </Folded>
      <Folded title="Rules applied" count={view.rules.length}>
        <Lines lines={view.rules} />
      </Folded>
      <p class="quiet usage">{view.usage}</p>
    </div>
  );
}
