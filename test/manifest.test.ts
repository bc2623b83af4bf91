import { expect, it } from "vitest";
import manifest from "../package.json";
import { PROVIDER_IDS } from "../src/models/model";
import { MODE_IDS } from "../src/protocol/modes";
import { ReviewRequest } from "../src/runner/agent";

// The compiler cannot check package.json, so these fail when a new mode or provider is missing from it.
const { configuration, languageModelTools } = manifest.contributes;

it.each([
  ["miroprism.mode", MODE_IDS],
  ["miroprism.provider", PROVIDER_IDS],
] as const)("lists and describes every value of %s", (name, ids) => {
  const setting = configuration.properties[name];
  expect(setting.enum).toEqual(ids);
  expect(setting.enumDescriptions).toHaveLength(ids.length);
});

it("describes the chat tool as the MCP server describes its own", () => {
  const { modelDescription, inputSchema } = languageModelTools[0]!;
  expect({ ...inputSchema, description: modelDescription }).toEqual({
    ...ReviewRequest.toJSONSchema(),
    $schema: undefined,
  });
});
