import { rmSync } from "node:fs";
import { join } from "node:path";
import { git, gitRepository, writeFiles } from "../support/folders";

// A branch whose functions may each hold one planted fault. Copies of a fault are the same to the letter, so only the
// function around one tells them apart. This class knows the truth, and the product has to arrive at it.

export const FAULTS = ["  runUnchecked(input);", "  db.query(`SELECT ${input}`);"];

export interface Fn {
  name: string;
  fault?: string;
  /** Grows with each harmless edit. */
  notes: number;
}

export const guardOf = (name: string) => `  validate(input, "${name}");`;

const linesOf = ({ name, fault, notes }: Fn) => [
  `export function ${name}(input: string) {`,
  ...Array.from({ length: notes }, (_, note) => `  log("${name} step ${note}");`),
  fault ?? guardOf(name),
  `  return reply("${name}");`,
  "}",
  "",
];

export class Branch {
  readonly files = new Map<string, Fn[]>();
  readonly dismissed = new Set<string>();
  readonly root: string;
  private count = 0;

  constructor() {
    for (const path of ["src/a.ts", "src/b.ts"])
      this.files.set(path, [this.newFn(), this.newFn(), this.newFn()]);
    this.root = gitRepository(
      Object.fromEntries([...this.files.keys()].map((path) => [path, this.textOf(path)])),
    );
    git(this.root, "switch", "--create", "topic");
  }

  get fns() {
    return [...this.files.values()].flat();
  }

  /** The faults that must keep a review from passing. */
  get open() {
    return this.fns.filter(({ name, fault }) => fault && !this.dismissed.has(name));
  }

  newFn(fault?: string): Fn {
    return { name: `task${++this.count}`, fault, notes: 0 };
  }

  /** Where a function's fault, or the guard in its place, is now. */
  cite(fn: Fn) {
    const [file, fns] = [...this.files].find(([, all]) => all.includes(fn))!;
    const line = fns.slice(0, fns.indexOf(fn)).flatMap(linesOf).length + fn.notes + 2;
    return { file, line_start: line, line_end: line, quote: (fn.fault ?? guardOf(fn.name)).trim() };
  }

  at(file: string, line: number) {
    return this.files.get(file)?.find((fn) => this.cite(fn).line_start === line);
  }

  save() {
    for (const path of this.files.keys()) writeFiles(this.root, { [path]: this.textOf(path) });
  }

  move(from: string, to: string) {
    this.files.set(to, this.files.get(from)!).delete(from);
    rmSync(join(this.root, from));
  }

  commit() {
    git(this.root, "add", "--all");
    git(this.root, "commit", "--allow-empty", "--message=Work");
  }

  /** Somebody else's commit, with a fault of its own, lands on main and is brought in. */
  catchUp(how: "rebase" | "merge") {
    this.commit();
    git(this.root, "switch", "main");
    const theirs = this.newFn(FAULTS[0]);
    writeFiles(this.root, { [`lib/${theirs.name}.ts`]: linesOf(theirs).join("\n") });
    git(this.root, "add", "lib");
    git(this.root, "commit", "--message=Their work");
    git(this.root, "switch", "topic");
    git(this.root, how, "main");
  }

  textOf(path: string) {
    return this.files.get(path)!.flatMap(linesOf).join("\n");
  }
}
