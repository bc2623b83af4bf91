const SMALLEST_BYTES = 32;
const LARGEST_BYTES = 1_024;

/**
 * A Bloom filter of a text's runs of three characters. At a kilobyte a file or less, it lets a search pass
 * over nearly every file without reading it again.
 */
export type Signature = Uint8Array;

export function signatureOf(text: string): Signature {
  const signature = new Uint8Array(Math.min(LARGEST_BYTES, Math.max(SMALLEST_BYTES, text.length >> 2)));
  for (let index = 0; index + 3 <= text.length; index++) {
    const bit = hashAt(text, index) % (signature.length * 8);
    signature[bit >> 3] = (signature[bit >> 3] ?? 0) | (1 << (bit & 7));
  }
  return signature;
}

/** False only when the text certainly lacks the needle. */
export function mayContain(signature: Signature, needle: string): boolean {
  for (let index = 0; index + 3 <= needle.length; index++) {
    const bit = hashAt(needle, index) % (signature.length * 8);
    if (((signature[bit >> 3] ?? 0) & (1 << (bit & 7))) === 0) return false;
  }
  return true;
}

function hashAt(text: string, index: number): number {
  const trigram =
    (text.charCodeAt(index) << 16) ^ (text.charCodeAt(index + 1) << 8) ^ text.charCodeAt(index + 2);
  return Math.imul(trigram, 0x9e3779b1) >>> 8;
}
