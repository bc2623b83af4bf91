import { readdirSync, readFileSync } from "node:fs";
import { addTo } from "../../util/collections";

interface Process {
  id: number;
  /** The memory that it holds, without files that it has mapped. */
  bytes: number;
}

/** A process and all its descendants. The files of /proc are in memory, so reading them does not wait. */
export function processTree(id: number): Process[] {
  const children = new Map<number, number[]>();
  for (const name of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    const stat = readProc(`${name}/stat`);
    // The program's name, in brackets, is followed by the state and the parent.
    const parent = Number(stat.slice(stat.lastIndexOf(")")).split(" ")[2]);
    addTo(children, parent, Number(name));
  }
  const tree = new Set([id]);
  for (const member of tree) for (const child of children.get(member) ?? []) tree.add(child);
  return [...tree].map((member) => ({ id: member, bytes: memoryOf(member) }));
}

function memoryOf(id: number): number {
  const sizes = readProc(`${id}/status`).matchAll(/^(?:RssAnon|RssShmem|VmSwap):\s*(\d+) kB$/gm);
  return [...sizes].reduce((bytes, [, kilobytes]) => bytes + Number(kilobytes) * 1024, 0);
}

/** Empty if the process has ended. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "latin1");
  } catch {
    return "";
  }
}
