export type Metadata = Record<string, string | number | boolean | string[] | number[]>;

const TYPES = { uint32: 4, int32: 5, float32: 6, boolean: 7, string: 8, array: 9 };
const VERSION = 3;
const ALIGNMENT = 32;

/** A GGUF file. Each tensor is a list of rows of this width, which must be a multiple of 8. */
export function encodeGguf(metadata: Metadata, tensors: Record<string, Float32Array>, width: number): Buffer {
  const parts = [Buffer.from("GGUF"), uint32(VERSION)];
  parts.push(uint64(Object.keys(tensors).length), uint64(Object.keys(metadata).length));
  for (const [key, value] of Object.entries(metadata)) parts.push(string(key), typed(value));

  let offset = 0;
  for (const [name, data] of Object.entries(tensors)) {
    const shape = data.length === width ? [width] : [width, data.length / width];
    parts.push(
      string(`${name}.weight`),
      uint32(shape.length),
      ...shape.map(uint64),
      uint32(0),
      uint64(offset),
    );
    offset += data.byteLength;
  }
  const header = Buffer.concat(parts);
  const padding = Buffer.alloc((ALIGNMENT - (header.length % ALIGNMENT)) % ALIGNMENT);
  return Buffer.concat([header, padding, ...Object.values(tensors).map((data) => Buffer.from(data.buffer))]);
}

function typed(value: Metadata[string]): Buffer {
  if (typeof value === "string") return Buffer.concat([uint32(TYPES.string), string(value)]);
  if (typeof value === "boolean") return Buffer.concat([uint32(TYPES.boolean), Buffer.of(Number(value))]);
  if (typeof value === "number") {
    return Number.isInteger(value)
      ? Buffer.concat([uint32(TYPES.uint32), uint32(value)])
      : Buffer.concat([uint32(TYPES.float32), Buffer.from(Float32Array.of(value).buffer)]);
  }
  const itemType = typeof value[0] === "string" ? TYPES.string : TYPES.int32;
  const items = value.map((item) => (typeof item === "string" ? string(item) : uint32(item)));
  return Buffer.concat([uint32(TYPES.array), uint32(itemType), uint64(value.length), ...items]);
}

function string(text: string): Buffer {
  return Buffer.concat([uint64(Buffer.byteLength(text)), Buffer.from(text)]);
}

function uint32(value: number): Buffer {
  return Buffer.from(Uint32Array.of(value).buffer);
}

function uint64(value: number): Buffer {
  return Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
}
