import { rm } from "node:fs/promises";
import { MASK, type Snapshot } from "../../protocol/snapshot";
import { readContent } from "../../workspace/files/content";
import { isMaskedCopy } from "../../workspace/privacy/secrets";
import { pathInCopy } from "./path-in-copy";
import { type CopiedFile, type Origin, readerOfDisk, writeCopiedFile } from "./write-revision";

/**
 * Makes the reviewed files in a copy what they were when they were reviewed, if they have changed since or were
 * unsaved. Returns those for which that cannot be done in full.
 */
export async function restoreSnapshot(origin: Origin, snapshot: Snapshot, folder: string): Promise<string[]> {
  const present = snapshot.files.filter(({ change }) => change?.status !== "deleted");
  for (const { path, change } of snapshot.files) {
    const gone = change?.status === "deleted" ? path : change?.oldPath;
    // Something else may have taken the name: another reviewed file, or a folder.
    if (gone === undefined || present.some((file) => `${file.path}/`.startsWith(`${gone}/`))) continue;
    await rm(await pathInCopy(folder, gone), { force: true, recursive: true });
  }

  const inexact: string[] = [];
  for (const { path, text, fileLines } of present) {
    // The user may have chosen to review an ignored file, but no choice puts a secret one in the copy.
    if (await origin.files.guard(path, { tracked: true })) {
      inexact.push(path);
      continue;
    }
    await pathInCopy(folder, path);
    const file = (await readerOfDisk(folder)(path)) ?? (await readUncopied(origin, path));
    const content = file && (await readContent(path, () => Promise.resolve({ ...file, whole: true })));
    const now = typeof content === "object" ? content.text : undefined;
    if (file && now !== undefined && isMaskedCopy(text, now)) {
      await writeCopiedFile(origin, folder, path, file);
    } else if (fileLines) {
      // A snapshot has only the cells of a notebook.
      inexact.push(path);
    } else {
      const restored = unmask(text, `${now ?? ""}\n${origin.files.buffers.get(path) ?? ""}`);
      if (restored.includes(MASK)) inexact.push(path);
      const bytes = Buffer.from(file?.bytes.includes("\r\n") ? restored.replaceAll("\n", "\r\n") : restored);
      await writeCopiedFile(origin, folder, path, { bytes, isExecutable: file?.isExecutable ?? false });
    }
  }
  return inexact;
}

/** An ignored or standalone file is not in the copy yet. */
async function readUncopied({ files }: Origin, path: string): Promise<CopiedFile | undefined> {
  const place = await files.locate(path);
  return place.path === path && place.refusal !== "outside" ? readerOfDisk(files.root)(path) : undefined;
}

/** Replaces each masked line by the line of today's text that it stands for, if just one fits. */
function unmask(masked: string, now: string): string {
  const lines = [...new Set(now.split(/\r?\n/))];
  const restore = (line: string): string => {
    const [only, other] = lines.filter((candidate) => isMaskedCopy(line, candidate));
    return only !== undefined && other === undefined ? only : line;
  };
  return masked
    .split("\n")
    .map((line) => (line.includes(MASK) ? restore(line) : line))
    .join("\n");
}
