/** "1 finding", "2 findings". */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

const LIST = new Intl.ListFormat("en-GB");

/** "a, b and c". */
export function listed(items: readonly string[]): string {
  return LIST.format(items);
}

const WHOLE_NUMBER = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

/** "12,345". Reports are in English, so the user's locale does not apply. */
export function formatCount(count: number): string {
  return WHOLE_NUMBER.format(count);
}

/** "$1.25", or "<$0.01" for a cost that would round to zero. */
export function formatUsd(usd: number): string {
  return usd > 0 && usd < 0.005 ? "<$0.01" : `$${usd.toFixed(2)}`;
}

export function formatDuration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** The day in the user's own time zone, as YYYY-MM-DD. */
export function formatDate(time: string): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
