import type { Dismissal } from "../../protocol/citations/dismissal";
import type { Run } from "../../protocol/run/run";
import { synthesise, type Synthesis } from "../../protocol/synthesis/synthesis";
import { committedWarning } from "../../runner/committed";
import { InputError } from "../../util/input-error";
import type { ReviewLocation } from "../locations/location";

/** One state of a run, with its location and its report. */
export class OpenRun {
  private synthesised: Synthesis | undefined;

  constructor(
    readonly run: Run,
    readonly location: ReviewLocation,
    private readonly dismissals: readonly Dismissal[],
    /** It was read from files that git tracks, so it is shown and nothing is done with it. */
    readonly isCommitted: boolean,
  ) {}

  get synthesis(): Synthesis {
    return (this.synthesised ??= synthesise(this.run, this.dismissals));
  }

  /** The same for all reviews of one subject. */
  get key(): string {
    return keyOf(this.run, this.location);
  }
}

/** Call it before anything is sent, run or edited on the strength of a stored review. */
export function assertOwn({ run, location, isCommitted }: OpenRun): void {
  if (!isCommitted) return;
  throw new InputError(
    `${committedWarning(run.slug)} Remove ${location.folder.name}/runs from git, and start a new review.`,
  );
}

/** Identifies what a run reviews, across all folders of the window. */
export function keyOf({ snapshot }: Run, { root }: ReviewLocation): string {
  return `${root}\n${snapshot.subject}`;
}
