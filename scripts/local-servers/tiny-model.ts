import { encodeGguf } from "./gguf";
import { WITH_TOOLS, WITHOUT_TOOLS } from "./templates";

export interface TinyModel {
  /** The arguments for each of up to eight tools. The model calls the one that its prompt names most often. */
  answers: Record<string, unknown>;
  /** The window that it claims to be trained for. */
  window: number;
  /** Words that are one token each. Any other text takes a token for each byte, which is slow to read. */
  words: readonly string[];
  hasTools: boolean;
}

const WIDTH = 32;
/** Where the embedding marks a tool's name, and where attention leaves each name's share of the prompt. */
const NAMED = 8;
const COUNTED = 16;
const TOKEN_TYPES = { normal: 1, control: 3, userDefined: 4 };

/**
 * A one-layer Llama with constructed weights, on which a real server does everything but think. Its answer is
 * four tokens, each of which leads to the next: an opening tag, a whole call, a closing tag and the end.
 * Attention is uniform, so it counts the tools' names, and the count chooses the call.
 */
export function tinyModel({ answers, window, words, hasTools }: TinyModel): {
  gguf: Buffer;
  template: string;
} {
  const tokens = [...BYTES, spelled("\t\t")];
  const types = tokens.map(() => TOKEN_TYPES.normal);
  const add = (text: string, type = TOKEN_TYPES.userDefined): number => (
    types.push(type),
    tokens.push(text) - 1
  );
  const begin = add("<|im_start|>", TOKEN_TYPES.control);
  const [open, close, end] = [
    add("<tool_call>"),
    add("</tool_call>"),
    add("<|im_end|>", TOKEN_TYPES.control),
  ];
  const tools = Object.entries(answers).map(([name, input]) => ({
    name: add(name),
    call: add(spelled(`\n{"name": "${name}", "arguments": ${JSON.stringify(input)}}\n`), TOKEN_TYPES.normal),
  }));
  for (const word of new Set(words)) if (!tokens.includes(word)) add(word);

  const matrix = (rows = WIDTH): Float32Array => new Float32Array(rows * WIDTH);
  const [embedding, head, value, output] = [matrix(tokens.length), matrix(tokens.length), matrix(), matrix()];
  const answer = [[open], tools.map(({ call }) => call), [close], [end]];
  for (const token of tokens.keys()) {
    const next = (answer.findIndex((step) => step.includes(token)) + 1) % answer.length;
    embedding[token * WIDTH + next] = 1;
  }
  for (const [step, choices] of answer.entries())
    for (const token of choices) head[token * WIDTH + step] = 1000;
  for (const [index, { name, call }] of tools.entries()) {
    embedding[name * WIDTH + NAMED + index] = 1;
    for (const other of tools.keys()) {
      value[(COUNTED + other) * WIDTH + NAMED + index] = Number(other === index) - 1 / tools.length;
    }
    output[(COUNTED + index) * WIDTH + COUNTED + index] = 40;
    head[call * WIDTH + COUNTED + index] = 1000;
  }

  const { jinja, go } = hasTools ? WITH_TOOLS : WITHOUT_TOOLS;
  const ones = matrix(1).fill(1);
  const unused = ["attn_q", "attn_k", "ffn_gate", "ffn_up", "ffn_down"];
  const tensors = {
    ...{ token_embd: embedding, output_norm: ones, output: head },
    ...{
      "blk.0.attn_norm": ones,
      "blk.0.attn_v": value,
      "blk.0.attn_output": output,
      "blk.0.ffn_norm": ones,
    },
    ...Object.fromEntries(unused.map((name) => [`blk.0.${name}`, matrix()])),
  };
  const metadata = {
    "general.architecture": "llama",
    "general.file_type": 0,
    "llama.context_length": window,
    "llama.embedding_length": WIDTH,
    "llama.feed_forward_length": WIDTH,
    "llama.block_count": 1,
    "llama.attention.head_count": 1,
    "llama.attention.head_count_kv": 1,
    "llama.attention.layer_norm_rms_epsilon": 1e-5,
    "llama.rope.dimension_count": WIDTH,
    "llama.vocab_size": tokens.length,
    "tokenizer.ggml.model": "gpt2",
    "tokenizer.ggml.pre": "qwen2",
    "tokenizer.ggml.tokens": tokens,
    "tokenizer.ggml.token_type": types,
    "tokenizer.ggml.merges": [`${spelled("\t")} ${spelled("\t")}`],
    "tokenizer.ggml.bos_token_id": begin,
    "tokenizer.ggml.eos_token_id": end,
    "tokenizer.ggml.add_bos_token": false,
    "tokenizer.chat_template": jinja,
  };
  return { gguf: encodeGguf(metadata, tensors, WIDTH), template: go };
}

/** GPT-2's character for each byte: a printable byte stands for itself, and the others count up from U+0100. */
const BYTES = ((): string[] => {
  let spare = 0x100;
  const isPrintable = (byte: number): boolean => /[!-~¡-¬®-ÿ]/.test(String.fromCharCode(byte));
  return Array.from({ length: 256 }, (_, byte) => String.fromCharCode(isPrintable(byte) ? byte : spare++));
})();

function spelled(text: string): string {
  return [...Buffer.from(text)].map((byte) => BYTES[byte]).join("");
}
