import * as z from "zod";
import type { Tool } from "../../models/model";
import {
  SUBMIT_DIGEST,
  SUBMIT_RESPONSES,
  SUBMIT_REVIEW,
  SUBMIT_VERDICTS,
} from "../../protocol/rounds/submissions";

export const MAX_CALLS_IN_A_TURN = 12;

export const READ_FILE = z.object({
  path: z.string(),
  from: z.int().optional(),
  to: z.int().optional(),
  base: z.boolean().optional(),
});
export const SEARCH = z.object({
  text: z.string(),
  folder: z.string().optional(),
  match_case: z.boolean().optional(),
  pattern: z.boolean().optional(),
  whole_word: z.boolean().optional(),
  context: z.int().optional(),
});
export const FIND_SYMBOL = z.object({ name: z.string(), folder: z.string().optional() });
export const LIST_FILES = z.object({ folder: z.string().optional() });

/** Strict tools refuse these. The answer is checked against the full schema all the same. */
const UNSUPPORTED = ["minimum", "maximum", "exclusiveMinimum", "minLength", "default"] as const;

// The service limits the total size of strict schemas, and a malformed read costs little.
export const READING_TOOLS: readonly Tool[] = [
  tool(
    "read_file",
    `Shows a workspace file with line numbers, or its lines \`from\` to \`to\`. With \`base\`, shows it as it was before the change. One turn can have ${MAX_CALLS_IN_A_TURN} calls to the reading tools.`,
    READ_FILE,
  ),
  tool(
    "search",
    "Finds the lines that hold this text, below `folder` if given, with `context` lines around each. The text is literal, unless `pattern` makes * any text and | separate alternatives. By default it tries another case if nothing matches, and keeps to whole words if too much does.",
    SEARCH,
  ),
  tool(
    "find_symbol",
    "Shows the whole definition of a function, type or constant, and lists its uses. Prefer it to a search followed by a read.",
    FIND_SYMBOL,
  ),
  tool("list_files", "Lists the workspace's files, below `folder` if given.", LIST_FILES),
].map((reading) => ({ ...reading, strict: false }));

export const SHARED_TOOLS: readonly Tool[] = [
  ...READING_TOOLS,
  tool(SUBMIT_REVIEW.tool, "Hands in a first review.", SUBMIT_REVIEW.schema),
  tool(SUBMIT_RESPONSES.tool, "Hands in a stance on every digest item.", SUBMIT_RESPONSES.schema),
  // Its edits would pass that limit. Without it, the verifier can also leave out what it has nothing to say in.
  { ...tool(SUBMIT_VERDICTS.tool, "Hands in rulings on findings.", SUBMIT_VERDICTS.schema), strict: false },
];

export const CLERK_TOOLS: readonly Tool[] = [
  tool(SUBMIT_DIGEST.tool, "Hands in the grouped findings.", SUBMIT_DIGEST.schema),
];

export function tool(name: string, description: string, input: z.ZodObject): Tool {
  const schema = z.toJSONSchema(input, {
    override: ({ jsonSchema }) => {
      for (const keyword of UNSUPPORTED) Reflect.deleteProperty(jsonSchema, keyword);
    },
  });
  delete schema.$schema;
  return { name, description, schema: { ...schema } };
}
