import type { Place } from "../../protocol/citations/place";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { SEVERITY_ICONS } from "./icons";
import { tierLabel } from "./tier-labels";

interface Label {
  name: string;
  icon: string;
}

const FATES: Partial<Record<AssessedFinding["state"] | Place["state"], Label>> = {
  fixed: { name: "Fixed", icon: "check" },
  outdated: { name: "Outdated", icon: "history" },
  withdrawn: { name: "Withdrawn", icon: "discard" },
  dismissed: { name: "Dismissed", icon: "eye-closed" },
  struck: { name: "Struck", icon: "eye-closed" },
  refuted: { name: "Refuted", icon: "circle-slash" },
};

/** What became of a finding or of its code. Undefined while it stands as it was reported. */
export function fateOf(finding: AssessedFinding, place: Place | undefined): Label | undefined {
  return FATES[finding.state] ?? (place && FATES[place.state]);
}

/** How a list marks a finding: by its fate, or else by its tier and its severity. */
export function findingLabel(finding: AssessedFinding, place: Place | undefined): Label {
  return fateOf(finding, place) ?? { name: tierLabel(finding).name, icon: SEVERITY_ICONS[finding.severity] };
}
