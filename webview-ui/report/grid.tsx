import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { FindingView, ReportView, ResponseView } from "../../src/editor/panel/messages";
import { toggled, useChoice } from "../host";
import { Icon, RunId } from "../parts";
import { Detail, Facts, Severity } from "./finding";

type Column = ReportView["columns"][number];

/** Each has a shape of its own, so that the grid reads without colour. */
const SIGNS = {
  AGREE: { icon: "check", word: "for" },
  DISAGREE: { icon: "close", word: "against" },
  UNCERTAIN: { icon: "question", word: "uncertain" },
  uncounted: { icon: "circle-slash", word: "not counted" },
  raised: { icon: "circle-filled", word: "found it" },
};

/** A table of findings by reviewers, with each reviewer's stance. */
export function Grid({ findings, columns }: { findings: FindingView[]; columns: Column[] }): VNode {
  const runId = useContext(RunId);
  const [tiers, setTiers] = useChoice<string[]>(`${runId}/tiers`, []);
  const [severities, setSeverities] = useChoice<string[]>(`${runId}/severities`, []);
  const [open, setOpen] = useChoice<number[]>(`${runId}/open`, []);
  const tierOptions = [...new Set(findings.map(({ tier }) => tier.name))];
  const severityOptions = [...new Set(findings.map(({ severity }) => severity))].sort();
  // A filter whose last finding was dismissed has no button left to switch it off.
  const passes = (chosen: string[], options: string[], value: string): boolean =>
    chosen.includes(value) || !options.some((option) => chosen.includes(option));
  const shown = findings.filter(
    ({ tier, severity }) =>
      passes(tiers, tierOptions, tier.name) && passes(severities, severityOptions, severity),
  );

  return (
    <section aria-label="Findings">
      <h2>
        Findings{" "}
        <span class="count">
          {shown.length < findings.length ? `${shown.length} of ${findings.length}` : shown.length}
        </span>
      </h2>
      <div class="filters">
        <Filter label="Filter by verification" options={tierOptions} chosen={tiers} choose={setTiers} />
        <Filter
          label="Filter by severity"
          options={severityOptions}
          chosen={severities}
          choose={setSeverities}
        />
      </div>
      <table class="grid">
        <thead>
          <tr>
            <th scope="col">Finding</th>
            {columns.map(({ role, name, short, model }) => (
              <th
                key={role}
                scope="col"
                class="column"
                title={model ? `${name}: ${model}` : name}
                aria-label={name}
              >
                {short}
              </th>
            ))}
          </tr>
        </thead>
        {shown.map((finding) => (
          <Row
            key={finding.id}
            finding={finding}
            columns={columns}
            isOpen={open.includes(finding.id)}
            toggle={() => setOpen(toggled(open, finding.id))}
          />
        ))}
      </table>
      <p class="facts quiet legend">
        {Object.values(SIGNS).map(({ icon, word }) => (
          <span key={icon}>
            <Icon name={icon} /> {word}
          </span>
        ))}
      </p>
      <ModelLegend columns={columns} />
    </section>
  );
}

/** The columns are too narrow for a model's name, so the names go below the grid. */
function ModelLegend({ columns }: { columns: Column[] }): VNode | null {
  const models = [...new Set(columns.map(({ model }) => model))].filter(Boolean);
  if (models.length === 0) return null;
  return (
    <p class="facts quiet legend">
      {models.map((model) => (
        <span key={model}>
          {columns.flatMap((column) => (column.model === model ? column.short : [])).join(", ")}: {model}
        </span>
      ))}
    </p>
  );
}

function Filter(props: {
  label: string;
  options: string[];
  chosen: string[];
  choose: (chosen: string[]) => void;
}): VNode | null {
  const { label, options, chosen, choose } = props;
  if (options.length < 2) return null;
  return (
    <div role="group" aria-label={label}>
      {options.map((option) => (
        <button
          key={option}
          class="toggle"
          aria-pressed={chosen.includes(option)}
          onClick={() => choose(toggled(chosen, option))}
        >
          {option}
        </button>
      ))}
    </div>
  );
}

function Row(props: { finding: FindingView; columns: Column[]; isOpen: boolean; toggle: () => void }): VNode {
  const { finding, columns, isOpen, toggle } = props;
  const [focus, setFocus] = useState<ResponseView["role"]>();
  const openOn = (role?: ResponseView["role"]): void => {
    if (!isOpen || role === undefined || role === focus) toggle();
    setFocus(isOpen && role === focus ? undefined : role);
  };
  return (
    <tbody>
      <tr>
        <th scope="row">
          <div class="finding" data-fate={finding.fate?.name}>
            <Severity finding={finding} />
            <button class="link" aria-expanded={isOpen} onClick={() => openOn()}>
              {finding.title}
            </button>
            <Facts finding={finding} />
          </div>
        </th>
        {columns.map((column) => (
          <td key={column.role} class="column" data-name={column.short}>
            <Cell finding={finding} column={column} open={() => openOn(column.role)} />
          </td>
        ))}
      </tr>
      {isOpen && (
        <tr>
          <td colSpan={columns.length + 1}>
            <Detail finding={finding} focus={focus} />
          </td>
        </tr>
      )}
    </tbody>
  );
}

function Cell({
  finding,
  column,
  open,
}: {
  finding: FindingView;
  column: Column;
  open: () => void;
}): VNode | null {
  const response = finding.responses.find(({ role }) => role === column.role);
  const raised = finding.raisedBy.includes(column.role);
  if (!response && !raised) return null;
  const label = `${column.name}: ${[raised && "found it", response?.label].filter(Boolean).join(", ")}`;
  // Agreeing with one's own finding is no independent support, so it shows as having raised it.
  const sign = !response || (raised && response.side === "AGREE") ? "raised" : (response.side ?? "uncounted");
  return (
    <button class={`cell ${sign}`} title={label} aria-label={label} onClick={open}>
      <Icon name={SIGNS[sign].icon} />
    </button>
  );
}
