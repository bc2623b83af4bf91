import type { VNode } from "preact";
import type { FindingView, ResponseView } from "../../src/editor/panel/messages";
import { Citation, CommandButton, Icon, Lines } from "../parts";
import { Prose } from "../prose";

export function Severity({ finding: { severity } }: { finding: FindingView }): VNode {
  return <span class={`severity ${severity}`}>{severity}</span>;
}

/** The number, the tier, the place and the flags. */
export function Facts({ finding }: { finding: FindingView }): VNode {
  const { id, tier, fate, location, isLinked, otherPlaces, tags } = finding;
  return (
    <p class="facts">
      <span class="quiet" title={`Finding ${id}`}>
        #{id}
      </span>
      <span
        class="quiet tier"
        title={fate ? undefined : `${tier.meaning} Reports label this [${tier.label}].`}
      >
        <Icon name={(fate ?? tier).icon} /> {(fate ?? tier).name}
      </span>
      <Citation text={location} findingId={id} isLinked={isLinked} />
      {otherPlaces.map(({ index, label, isLinked }) => (
        <Citation key={index} text={label} findingId={id} place={index} isLinked={isLinked} />
      ))}
      {tags.map((tag) => (
        <span key={tag} class="tag">
          {tag}
        </span>
      ))}
    </p>
  );
}

/** A finding on one line, which leads to it in the editor. */
export function FindingLine({ finding }: { finding: FindingView }): VNode {
  return (
    <div class="finding" data-fate={finding.fate?.name}>
      <Severity finding={finding} />
      <CommandButton look="link" command="goToFinding" findingId={finding.id}>
        {finding.title}
      </CommandButton>
      <Facts finding={finding} />
    </div>
  );
}

export function FindingList({
  findings,
  detail,
}: {
  findings: FindingView[];
  detail?: "fix" | "state" | "full";
}): VNode {
  return (
    <ol class="findings">
      {findings.map((finding) => (
        <li key={finding.id}>
          <FindingLine finding={finding} />
          {detail === "full" && <Detail finding={finding} />}
          {detail === "fix" && <Prose markdown={finding.fixMarkdown} />}
          {detail === "state" && finding.stateNote && (
            <p>
              {finding.stateNote}{" "}
              {finding.actions.includes("dismissed") && (
                <CommandButton look="link" command="restoreFinding" findingId={finding.id}>
                  Restore
                </CommandButton>
              )}
            </p>
          )}
        </li>
      ))}
    </ol>
  );
}

/** All that is known of a finding. `focus` is the role whose cell was clicked. */
export function Detail({ finding, focus }: { finding: FindingView; focus?: ResponseView["role"] }): VNode {
  const { id, markdown, actions, responses, tier, support, stateNote, missing, unverifiableMarkdown } =
    finding;
  return (
    <div class="detail">
      <Prose markdown={markdown} />
      {unverifiableMarkdown && <Prose markdown={unverifiableMarkdown} />}
      <div class="actions">
        {actions.includes("fixable") && (
          <CommandButton look="primary" command="applyFix" findingId={id}>
            Apply Fix
          </CommandButton>
        )}
        {actions.includes("tested") && (
          <CommandButton command="applyFixWithTest" findingId={id}>
            Apply Fix with Test
          </CommandButton>
        )}
        <CommandButton command="proveFinding" findingId={id}>
          Prove…
        </CommandButton>
        <CommandButton command="copyAsPrompt" findingId={id}>
          Copy as Prompt
        </CommandButton>
        <CommandButton command="reply" findingId={id}>
          Reply…
        </CommandButton>
        <CommandButton command="dismissFinding" findingId={id}>
          Dismiss…
        </CommandButton>
      </div>
      <p class="quiet">{[`${tier.name}: ${support}.`, stateNote, missing].join(" ")}</p>
      {finding.replies.length > 0 && <Lines lines={finding.replies} />}
      {responses.length > 0 && <Debate finding={finding} responses={responses} focus={focus} />}
    </div>
  );
}

interface DebateProps {
  finding: FindingView;
  responses: ResponseView[];
  focus?: ResponseView["role"];
  /** Shows one response for each side, preferably an independent one, and counts the rest. */
  brief?: boolean;
}

/** For and Against, side by side. */
export function Debate({ finding, responses, focus, brief }: DebateProps): VNode {
  const isOwn = ({ role }: ResponseView): number => Number(finding.raisedBy.includes(role));
  const side = (title: string, all: ResponseView[]): VNode | false =>
    all.length > 0 && (
      <div class={title === "For" || title === "Against" ? "side" : "side wide"}>
        <h3>
          {title} <span class="count">{all.length}</span>
        </h3>
        {(brief ? all.toSorted((a, b) => isOwn(a) - isOwn(b)).slice(0, 1) : all).map((response) => (
          <Response
            key={response.role}
            findingId={finding.id}
            response={response}
            isFocus={response.role === focus}
          />
        ))}
      </div>
    );
  const on = (...sides: ResponseView["side"][]): ResponseView[] =>
    responses.filter((one) => sides.includes(one.side));
  return (
    <div class="debate">
      {side("For", on("AGREE"))}
      {side("Against", on("DISAGREE"))}
      {!brief && side("Uncertain or not counted", on("UNCERTAIN", undefined))}
    </div>
  );
}

function Response({
  findingId,
  response,
  isFocus,
}: {
  findingId: number;
  response: ResponseView;
  isFocus: boolean;
}): VNode {
  const { role, name, label, markdown, location } = response;
  return (
    <div class={isFocus ? "response focus" : "response"} ref={isFocus ? scrollTo : undefined}>
      <p>
        <strong>{name}</strong> <span class="quiet">{label}</span>
      </p>
      <Prose markdown={markdown} />
      {location && <Citation text={location} findingId={findingId} role={role} />}
    </div>
  );
}

function scrollTo(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}
