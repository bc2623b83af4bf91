import { sha256 } from "../../util/hash";
import type { Snapshot } from "../snapshot";

/** Leaves room, within 60 characters, for the hash and for the `-2` of a concurrent run. */
const NAME_LENGTH = 46;

/** A readable name and a hash of the whole subject, so that different subjects never share a slug. */
export function slugOf({ title, subject, kind }: Pick<Snapshot, "title" | "subject" | "kind">): string {
  // A commit's title ends with its subject, which is left out.
  const name = (
    kind === "changes" ? title.replace(/: .*/s, "") : title.replace(/\/+$/, "").replace(/^.*\//s, "")
  )
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .slice(0, NAME_LENGTH)
    .replace(/^-|-$/g, "");
  return `${name || "review"}-${sha256(subject).slice(0, 8)}`;
}
