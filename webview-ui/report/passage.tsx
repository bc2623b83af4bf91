import type { VNode } from "preact";
import type { PassageView } from "../../src/editor/panel/messages";
import { Prose } from "../prose";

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
