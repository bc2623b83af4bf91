import type { Run } from "../run/run";

/** What the verdict's line says when the reviewed text is not the one that its reader would take it for. */
export function textCaveats({ snapshot: { includes }, outdated }: Run): string[] {
  const place = includes === "unstaged" ? "staged" : "committed";
  return [
    ...(includes ? [`This holds with your ${includes} changes, and not for what is ${place}.`] : []),
    ...(outdated
      ? ["The work has changed since this review began. Review Again, or check, covers the changes."]
      : []),
  ];
}
