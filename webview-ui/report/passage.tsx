import type { VNode } from "preact";
import type { PassageView, ReportView } from "../../src/editor/panel/messages";
import { Folded } from "../parts";
import { Prose } from "../prose";

export function Details({ details }: Pick<ReportView, "details">): VNode {
  return (
    <>
      {details.map(({ title, passages }) => (
        <Folded key={title} title={title} count={passages.flatMap(({ entries }) => entries).length}>
          <Passages passages={passages} />
        </Folded>
      ))}
    </>
  );
}

export function Passages({ passages }: { passages: PassageView[] }): VNode {
  return (
    <>
      {passages.map((passage) => (
        <Passage key={passage.heading} passage={passage} />
      ))}
    </>
  );
}

/** It is left out when it has no entries. */
export function Passage({ passage, isSection }: { passage: PassageView; isSection?: boolean }): VNode | null {
  const { heading, entries } = passage;
  if (entries.length === 0) return null;
  return (
    <section class="passage" aria-label={heading}>
      {isSection ? <h2>{heading}</h2> : <h3>{heading}</h3>}
      <dl>
        {entries.map(({ label, markdown }, index) => (
          <div key={index}>
            <dt>{label}</dt>
            <dd>
              <Prose markdown={markdown} />
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
