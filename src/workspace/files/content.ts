import { isNotebook } from "../../protocol/notebook";
import { MAX_FILE_BYTES, MAX_NOTEBOOK_BYTES } from "../limits";
import type { Cause } from "../omissions";
import { isSourceFile } from "../syntax/languages";
import type { Bytes } from "./bytes";
import { decode, type Decoded, isBinary, normalise } from "./decode";
import { isCode } from "./file-kinds";
import { readNotebook } from "./read-notebook";

/** The whole file must be a pointer, or its first line could hide a script. */
const LFS_POINTER =
  /^version https:\/\/git-lfs\.github\.com\/spec\/v\d+(?:\r?\n(?:(?:oid|ext-[\w-]+) \w+:\w+|size \d+))+\s*$/;
const MAX_POINTER_BYTES = 1_024;

/** A file's text as it is reviewed, or why it has none. `read` gets its bytes, from the disk or from git. */
export async function readContent(
  path: string,
  read: (maxBytes: number) => Promise<Bytes | Cause>,
): Promise<Decoded | Cause> {
  const content = await read(isNotebook(path) ? MAX_NOTEBOOK_BYTES : MAX_FILE_BYTES);
  if (typeof content === "string") return content;
  if (!content.whole) return (await decode(content.bytes)) === "binary" ? "binary" : "too-large";
  if (content.bytes.length < MAX_POINTER_BYTES && LFS_POINTER.test(content.bytes.toString())) return "lfs";
  const decoded = await decode(content.bytes);
  // A program that cannot be read, such as one in UTF-16 with no byte-order mark, must not pass for a picture.
  if (decoded === "binary" && isSourceFile(path) && isCode("", content.bytes.toString().replaceAll("\0", "")))
    return "undecodable";
  return typeof decoded === "string" || !isNotebook(path) ? decoded : cellsOf(decoded.text);
}

/** The same for an editor's unsaved text. A single cell comes under its notebook's name, and is not JSON. */
export function unsavedContent(path: string, text: string): Decoded | Cause {
  if (isNotebook(path) && /^\s*\{\s*"(?:cells|metadata|nbformat)/.test(text)) return cellsOf(normalise(text));
  if (text.length > MAX_FILE_BYTES) return "too-large";
  return isBinary(text) ? "binary" : { text: normalise(text) };
}

function cellsOf(json: string): Decoded | Cause {
  const cells = json.trim() === "" ? { text: "" } : readNotebook(json);
  if (!cells) return "bad-notebook";
  return cells.text.length > MAX_FILE_BYTES ? "too-large" : cells;
}
