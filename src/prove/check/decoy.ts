import { splitLines } from "../../protocol/snapshot";
import { isDocument } from "../../workspace/files/file-kinds";
import { openBytes } from "../../workspace/fixes/edit-bytes";

const inBlock = (lines: string[]): string[] => [
  "/*",
  // Some languages nest these comments, and Java reads an escape even inside one.
  ...lines.map((line) => line.replace(/\*(?=\/)|\/(?=\*)|\\(?=u)/g, "$& ")),
  "*/",
];
const after = (mark: string) => (lines: string[]) => lines.map((line) => `${mark} ${line}`);

const COMMENTS: [names: RegExp, comment: (lines: string[]) => string[]][] = [
  [/\.(?:[cm]?[jt]sx?|[ch](?:pp|xx)?|cc|hh|mm|cs|java|kts?|scala|go|rs|swift|dart|php|s?css|sql)$/i, inBlock],
  [
    /\.(?:pyi?|rb|p[lm]|(?:ba|z)?sh|r|exs?|jl|ya?ml|toml|cmake|mk|tf)$|(?:Makefile|Dockerfile|CMakeLists\.txt)$/i,
    after("#"),
  ],
  [/\.(?:lua|hs)$/i, after("--")],
];

/**
 * A file with the lines that only its other version has, in a comment at its end. That changes nothing for a command
 * that runs the code, and misleads one that only searches its text. A file without comments stays as it is.
 */
export async function withDecoy(path: string, own: Buffer, other: Buffer): Promise<Buffer> {
  const comment = COMMENTS.find(([names]) => names.test(path))?.[1];
  const [file, otherFile] = await Promise.all([openBytes(own), openBytes(other)]);
  if (!file || !otherFile || !(comment || isDocument(path))) return own;
  const known = new Set(splitLines(file.text));
  const lacking = splitLines(otherFile.text).filter((line) => !known.has(line));
  return file.encode([file.text, ...(comment?.(lacking) ?? lacking), ""].join("\n")) ?? own;
}
