import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { ROOT } from "../paths";

const PACKAGE_FOLDER = /^(.*\/)?node_modules\/(@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice)/i;
const Manifest = z.object({ name: z.string(), version: z.string(), license: z.string() });

/** The licence of every package that one of these bundled files belongs to. */
export async function licenceNotices(bundledFiles: string[]): Promise<string> {
  const folders = new Set(bundledFiles.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const notices = await Promise.all([...folders].sort().map((folder) => noticeOf(join(ROOT, folder))));
  return ["MiroPRISM bundles the following packages.", ...notices].join(`\n\n${"-".repeat(80)}\n\n`) + "\n";
}

async function noticeOf(folder: string): Promise<string> {
  const read = async (file: string): Promise<string> => (await readFile(join(folder, file), "utf8")).trim();
  const { name, version, license } = Manifest.parse(JSON.parse(await read("package.json")));
  const files = (await readdir(folder)).filter((file) => NOTICE_FILE.test(file));
  return [`${name} ${version} (${license})`, ...(await Promise.all(files.map(read)))].join("\n\n");
}
