import { normaliseCharacters } from "./characters";
import { ordersReviewer } from "./doubt";

/** Makes a path safe between the brackets of a digest line. One that carries an order is withheld whole. */
export function sanitisePath(path: string): string {
  const visible = keepEnd(normaliseCharacters(keepEnd(path)).replace(/\s+/g, " ").trim());
  if (visible === "" || [visible, ...visible.split("/")].some(ordersReviewer)) return WITHHELD;
  return visible
    .split(/[/\\]/)
    .map(sanitiseSegment)
    .join("/")
    .replace(/\/{2,}/g, "/");
}

const WITHHELD = "(path withheld)";
const MAX_LENGTH = 200;
/** Web frameworks name route parameters in brackets: `[id]`, `[...slug]`, `[[...slug]]`. */
const ROUTE_PARAMETER = /(\[\[(?:\.{3})?[a-z][\w=-]*\]\]|\[(?:\.{3})?[a-z][\w=-]*\])(?!\()/;
const UNSAFE = /[^\p{L}\p{M}\p{N}\p{Extended_Pictographic} _.,+@$&'()~=%!-]/gu;

/** The end of a path says more than its start. */
function keepEnd(path: string): string {
  return path.length <= MAX_LENGTH
    ? path
    : `...${path.slice(3 - MAX_LENGTH).replace(/^[\udc00-\udfff]/, "")}`;
}

function sanitiseSegment(segment: string): string {
  const parts = segment.split(ROUTE_PARAMETER);
  return parts.map((part, at) => (at % 2 === 1 ? part : part.replace(UNSAFE, "_"))).join("");
}
