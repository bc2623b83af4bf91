import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { tierWords, type TierWords } from "../../report/labels";
import { TIER_ICONS } from "./icons";

export function tierLabel(
  finding: Pick<AssessedFinding, "tier" | "unverifiable">,
): TierWords & { icon: string } {
  return { ...tierWords(finding), icon: TIER_ICONS[finding.tier] };
}
