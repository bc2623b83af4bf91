import { createHmac, randomBytes } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { MASK } from "../../protocol/snapshot";

const KEY_BYTES = 32;

let key: Promise<Buffer> | undefined;

/**
 * For each line number, a hash of what the line's masks hide. It tells a later review whether the value has changed.
 * A plain hash would let its reader test guesses at a password, so this one has a key, which no run contains.
 */
export async function fingerprintsOf(text: string, masked: string): Promise<Record<string, string>> {
  // Without a lasting key, every masked value counts as changed next time, which is the safe mistake.
  const secret = await (key ??= loadKey().catch(() => randomBytes(KEY_BYTES)));
  const lines = text.split("\n");
  const fingerprints: Record<string, string> = {};
  for (const [index, shown] of masked.split("\n").entries()) {
    const line = lines[index] ?? "";
    if (line === shown) continue;
    const tail = shown.length - shown.lastIndexOf(MASK) - MASK.length;
    const hidden = line.slice(shown.indexOf(MASK), line.length - tail);
    fingerprints[index + 1] = createHmac("sha256", secret).update(hidden).digest("hex").slice(0, 16);
  }
  return fingerprints;
}

async function loadKey(): Promise<Buffer> {
  // CI has no lasting home folder.
  const given = Buffer.from(process.env.MIROPRISM_FINGERPRINT_KEY ?? "");
  if (given.length >= KEY_BYTES) return given;
  const state = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
  const path = join(state, "miroprism", "fingerprint-key");
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  // This fails when the key is already there.
  await writeFile(path, randomBytes(KEY_BYTES), { flag: "wx", mode: 0o600 }).catch(() => undefined);
  const stored = await readFile(path);
  if (stored.length < KEY_BYTES) throw new Error(`${path} is too short to be a key.`);
  return stored;
}
