export const DEFAULT_MODEL = "claude-sonnet-5-5";
export const DEFAULT_BUDGET_MODEL = "claude-haiku-5-5";

/** From least to most. */
export const EFFORTS = ["low", "medium", "high", "xhigh", "max"] as const;
export type Effort = (typeof EFFORTS)[number];

/** What the price list does not say of a Claude model. */
interface KnownModel {
  id: string;
  outputTokens: number;
  efforts: readonly Effort[];
}

const USUAL = { outputTokens: 128_000, efforts: EFFORTS };
const WITHOUT_XHIGH = { ...USUAL, efforts: EFFORTS.filter((effort) => effort !== "xhigh") };

/** The newest model of each family, in the order that a picker shows them. */
export const CURRENT_MODELS: readonly (KnownModel & { name: string })[] = [
  { ...USUAL, id: "claude-sonnet-5-5", name: "Claude Sonnet 5.5" },
  { ...USUAL, id: "claude-haiku-5-5", name: "Claude Haiku 5.5" },
  { ...USUAL, id: "claude-opus-5-5", name: "Claude Opus 5.5" },
  { ...USUAL, id: "claude-fable-5-2", name: "Claude Fable 5.2" },
];

const OLDER_MODELS: readonly KnownModel[] = [
  { ...USUAL, id: "claude-fable-5-1" },
  { ...USUAL, id: "claude-fable-5" },
  { ...USUAL, id: "claude-opus-5" },
  { ...USUAL, id: "claude-opus-4-8" },
  { ...USUAL, id: "claude-opus-4-7" },
  { ...WITHOUT_XHIGH, id: "claude-opus-4-6" },
  { ...USUAL, id: "claude-sonnet-5" },
  { ...WITHOUT_XHIGH, id: "claude-sonnet-4-6" },
  { id: "claude-haiku-4-5", outputTokens: 64_000, efforts: [] },
];

export function findModel(id: string): KnownModel | undefined {
  const name = claudeName(id);
  return [...CURRENT_MODELS, ...OLDER_MODELS].find((model) => model.id === name);
}

/**
 * Anthropic's own undated id for a Claude model, or undefined for any other model. Gateways add a prefix
 * (`anthropic/`, `us.anthropic.`) or a suffix (`-20251001`, `@20251001`, `-v1:0`, `:nitro`), and may write 4-5 as 4.5.
 */
export function claudeName(id: string): string | undefined {
  return /(?:^|\/|\banthropic\.|\bdatabricks-)(claude-[^/]+)$/
    .exec(id)?.[1]
    ?.replace(/(?:-\d{8}|-latest)?(?:-v\d+(?::\d+)?)?(?:@\w+|:[a-z]+)?$/, "")
    .replace(".", "-");
}

/** The output limit to request. It includes thinking, so it grows with the effort, and it bounds a runaway reply. */
export function outputLimit(effort: Effort | undefined): number {
  return effort === "xhigh" || effort === "max" ? 64_000 : 32_000;
}
