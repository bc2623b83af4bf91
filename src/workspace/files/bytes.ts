import * as fs from "node:fs";
import { promisify } from "node:util";
import { isMissing } from "../../util/input-error";
import { MAX_FILE_BYTES } from "../limits";

// File descriptors are much faster than the handles of node:fs/promises when a search reads 50,000 files.
const open = promisify(fs.open);
const fstat = promisify(fs.fstat);
const read = promisify(fs.read);
const close = promisify(fs.close);

/** Enough of an oversized file to tell whether it is text. */
export const HEAD_BYTES = 8_192;

export interface Bytes {
  bytes: Buffer;
  /** False when the file is over the size limit, and `bytes` is only its beginning. */
  whole: boolean;
}

/** Reads a regular file. It never waits on a pipe or a device, and never rejects. */
export async function readBytes(
  file: string,
  maxBytes = MAX_FILE_BYTES,
): Promise<Bytes | "missing" | "unreadable" | "irregular"> {
  try {
    const descriptor = await open(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      const stats = await fstat(descriptor);
      if (!stats.isFile()) return "irregular";
      const whole = stats.size <= maxBytes;
      return { bytes: await readUpTo(descriptor, whole ? stats.size : HEAD_BYTES), whole };
    } finally {
      await close(descriptor);
    }
  } catch (error) {
    return isMissing(error) ? "missing" : "unreadable";
  }
}

async function readUpTo(descriptor: number, size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  while (filled < size) {
    const { bytesRead } = await read(descriptor, bytes, filled, size - filled, filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return bytes.subarray(0, filled);
}
