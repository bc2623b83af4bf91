import { describe, expect, it } from "vitest";
import { ANTHROPIC_URL, isLocal, parseAnthropicEndpoint } from "../../src/models/endpoint";
import { InputError } from "../../src/util/input-error";

describe("parseAnthropicEndpoint", () => {
  it.each([
    [" ", ANTHROPIC_URL],
    ["HTTPS://API.Anthropic.com:443/v1/", ANTHROPIC_URL],
    [" http://localhost:11434// ", "http://localhost:11434"],
    ["http://v1/v1/v1", "http://v1"],
    ["https://example.com/api/v1/messages", "https://example.com/api"],
    ["https://example.com/v1/team/apiv1", "https://example.com/v1/team/apiv1"],
  ])("reads %j as %s", (text, endpoint) => {
    expect(parseAnthropicEndpoint(text)).toBe(endpoint);
    expect(parseAnthropicEndpoint(endpoint)).toBe(endpoint);
  });

  it.each([
    "private",
    "private:11434",
    "ftp://example.com/private",
    "https://private@example.com",
    "https://:private@example.com",
    "https://example.com?key=private",
    "https://example.com#private",
  ])("refuses %s without quoting it", (text) => {
    expect(() => parseAnthropicEndpoint(text)).toThrow(InputError);
    expect(() => parseAnthropicEndpoint(text)).not.toThrow("private");
  });
});

it.each([
  ["http://LOCALHOST:11434", true],
  ["http://127.8.0.1", true],
  ["http://[::1]:8080", true],
  ["http://localhost.example.com", false],
  ["http://127.0.0.1.example.com", false],
  ["http://192.0.2.1", false],
  [ANTHROPIC_URL, false],
])("isLocal(%s) is %s", (endpoint, expected) => {
  expect(isLocal(endpoint)).toBe(expected);
});
