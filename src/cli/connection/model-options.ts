import { InvalidArgumentError } from "commander";
import { parseRole } from "../../models/choice";
import { UserPrices, type Prices } from "../../models/prices";
import { messageOf } from "../../util/input-error";
import type { Role } from "../../protocol/roles";

// Parsers for the repeatable --seat and --price options.

export type SeatOption = Partial<Record<Role, string>>;

export interface PriceOption {
  /** Undefined for the main model. */
  model?: string;
  prices: Prices;
  /** As the user wrote it. */
  text: string;
}

export function addSeat(text: string, earlier: SeatOption | undefined): SeatOption {
  const [, role, model] = /^([^=]+)=(.*\S.*)$/.exec(text) ?? [];
  if (!role || !model) throw new InvalidArgumentError("Use ROLE=MODEL, such as verifier=claude-opus-5-5.");
  try {
    return { ...earlier, [parseRole(role)]: model };
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function addPrice(text: string, earlier: PriceOption[] | undefined): PriceOption[] {
  const [, model, list = ""] = /^(?:(.+)=)?([^=]*)$/.exec(text) ?? [];
  const numbers = list.split(",").map((part) => (/^\d*\.?\d+$/.test(part.trim()) ? Number(part) : NaN));
  const [input, output, cacheRead, cacheWrite, extra] = numbers;
  const prices = UserPrices.safeParse({ input, output, cacheRead, cacheWrite }).data;
  if (prices && extra === undefined) return [...(earlier ?? []), { model: model?.trim(), prices, text }];
  throw new InvalidArgumentError(
    "Use [MODEL=]INPUT,OUTPUT[,CACHE_READ[,CACHE_WRITE]] in dollars per million tokens, such as 2,10,0.2.",
  );
}
