import * as z from "zod";
import type { Run } from "../protocol/run/run";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { formatDate } from "../util/wording";
import { toJson } from "../report/formats/json";
import { toMarkdown } from "../report/formats/markdown";
import type { OutputFolder } from "./folder";

/** The part of an archived envelope that the next review needs. */
const Archived = z.object({
  run: z.object({ id: z.string() }),
  findings: z.array(
    z.object({
      state: z.string(),
      type: z.string().nullable(),
      title: z.string(),
      summary: z.string(),
      file: z.string().nullable(),
      quote: z.string().nullable(),
    }),
  ),
});

export interface ArchiveSlot {
  number: number;
  previous: Run["previous"];
  /** The run is in the archive already, but was interrupted before it was saved as finished. */
  isArchived: boolean;
}

/** Which review of its slug this run is. The slug's lock keeps the answer true until it is archived. */
export async function archiveSlot(folder: OutputFolder, run: Run): Promise<ArchiveSlot> {
  if (run.number !== undefined) return { number: run.number, previous: run.previous, isArchived: true };
  const names = await folder.list(`archive/${run.slug}`);
  const numberOf = (name: string): number => Number(/-review-(\d{1,9})\.(md|json)$/.exec(name)?.[1] ?? 0);
  const read = async (number: number): Promise<z.infer<typeof Archived> | undefined> => {
    const name = names.find((one) => one.endsWith(`-review-${number}.json`));
    try {
      return name
        ? Archived.parse(JSON.parse((await folder.read(`archive/${run.slug}/${name}`)) ?? ""))
        : undefined;
    } catch {
      // Users may edit or delete the archive. That only loses the comparison with the last review.
      return undefined;
    }
  };

  const last = Math.max(0, ...names.map(numberOf));
  const latest = await read(last);
  const isArchived = latest?.run.id === run.id;
  const number = isArchived ? last : Math.max(last, run.again?.after ?? 0) + 1;
  const findings = (isArchived ? await read(last - 1) : latest)?.findings
    .filter(({ state }) => state === "standing" || state === "unverified")
    .map(({ type, title, summary, file, quote }) => ({
      file: file ?? "",
      title,
      wordings: [{ type, text: `${title} ${summary}`, quote: quote ?? "" }],
    }));
  return { number, isArchived, previous: findings && { number: number - 1, findings } };
}

export async function writeArchive(folder: OutputFolder, run: Run, synthesis: Synthesis): Promise<void> {
  const ending = `-review-${run.number ?? 1}`;
  // A run that was interrupted after archiving may be resumed on a later day, and is still one review.
  const begun = (await folder.list(`archive/${run.slug}`)).find((name) => name.endsWith(`${ending}.json`));
  const stem = `archive/${run.slug}/${begun?.slice(0, -".json".length) ?? formatDate(run.updatedAt) + ending}`;
  await folder.write(`${stem}.json`, toJson(synthesis));
  await folder.write(`${stem}.md`, toMarkdown(synthesis));
}
