import * as z from "zod";
import type { Usage } from "../protocol/usage";

/** USD per million tokens. `cacheWrite` is for five-minute entries, the only kind that we write. */
export type Prices = Readonly<Record<keyof Usage, number>>;

const Price = z.number().nonnegative();

/**
 * A model's prices as the user gives them, in USD per million tokens. The defaults for the cache are the
 * highest that providers charge, so that the cost limit holds.
 */
export const UserPrices = z
  .strictObject({ input: Price, output: Price, cacheRead: Price.optional(), cacheWrite: Price.optional() })
  .transform(({ input, output, cacheRead = input, cacheWrite = input * 1.25 }): Prices => ({
    input,
    output,
    cacheRead,
    cacheWrite,
  }));

/** In USD. */
export function costAt(prices: Prices, usage: Usage): number {
  const millionths =
    usage.input * prices.input +
    usage.output * prices.output +
    usage.cacheRead * prices.cacheRead +
    usage.cacheWrite * prices.cacheWrite;
  return millionths / 1_000_000;
}
