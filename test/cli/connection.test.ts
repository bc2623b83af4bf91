import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { connect } from "../../src/cli/connection/connect-from-flags";
import { newRun } from "../../src/protocol/run/new-run";
import { aSnapshot } from "../support/builders";
import { hintIn, setUpCli } from "../support/cli";
import { tempFolder } from "../support/folders";
import { startProxy } from "../support/proxy";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";
import { KEY } from "../support/service";

const REVIEW = `review ${FILE} --mode two-pass`;
/** 127.0.0.1, in a spelling that the command line takes for another machine. */
const ELSEWHERE = "[::ffff:7f00:1]";

describe("the API key", () => {
  it("is in no prompt, file or output, though the file, the criteria, an answer and an error hold it", async () => {
    // A process remembers the keys that it has seen, so this needs one of its own.
    const { start, service, written } = await setUpCli({
      root: tempFolder({ [FILE]: `${SOURCE}// Ask for ${KEY} at the desk.\n` }),
      script: aScript([aFault({ ...UNAWAITED, finding: { body: `It is ${KEY}.` } })]),
      intercept: ({ role }) =>
        role === "verifier"
          ? { status: 400, type: "invalid_request_error", message: `Not for ${KEY}` }
          : undefined,
    });
    const result = await start(`${REVIEW} --criteria ${KEY}`).ended;
    expect(result.stdout).toMatch(/Not for \[key\][^]*It is \[MASKED\]/);
    expect(JSON.stringify([result, written(), service.requests.map(({ body }) => body)])).not.toContain(KEY);
  });

  it("is not needed by a local server, whose unknown price shows as tokens", async () => {
    const { cli, service } = await setUpCli({ open: true });
    const env = { ANTHROPIC_API_KEY: "", ANTHROPIC_BASE_URL: `${service.url}/wrong` };
    const { code, stdout, stderr } = await cli(`${REVIEW} --model qwen3:8b --base-url ${service.url}/v1/`, {
      env,
    });
    expect(code).toBe(0);
    expect(stdout + stderr).not.toContain("$");
    expect(service.requests[0]?.headers).not.toHaveProperty("authorization");
  });

  it("goes to a local --base-url unless it is Anthropic's, or another server's", async () => {
    const { cli, service } = await setUpCli({ open: true, script: aScript([]) });
    for (const env of [
      { ANTHROPIC_BASE_URL: "" },
      { ANTHROPIC_BASE_URL: "", ANTHROPIC_API_KEY: `sk-ant-api00-${KEY}` },
      { ANTHROPIC_BASE_URL: `${service.url}/other` },
    ]) {
      await cli(`${REVIEW} --base-url ${service.url}`, { env });
    }
    const sent = service.requests.map(({ headers }) => headers.authorization);
    expect(sent).toEqual([`Bearer ${KEY}`, undefined, undefined]);
  });

  it("goes to another machine only when ANTHROPIC_BASE_URL names it", async () => {
    const { cli, service } = await setUpCli({ open: true, script: aScript([]) });
    const { port } = await startProxy(service, { tls: false });
    const url = service.url.replace("127.0.0.1", ELSEWHERE);
    const env = { HTTP_PROXY: `127.0.0.1:${port}` };

    expect((await cli(`${REVIEW} --base-url ${url}`, { env })).stderr).toContain(
      "ANTHROPIC_API_KEY is not sent",
    );
    await cli(REVIEW, { env: { ...env, ANTHROPIC_BASE_URL: url } });
    expect(service.requests.map(({ headers }) => headers.authorization)).toEqual([
      undefined,
      `Bearer ${KEY}`,
    ]);
  });
});

describe("a run that is taken further", () => {
  it("keeps its --exclude, and the printed command keeps its --fail-on and --format", async () => {
    const { cli, service } = await setUpCli({
      root: tempFolder({ [FILE]: SOURCE, "private/customers.txt": "A wombat\n" }),
      intercept: ({ stage, attempt }) =>
        stage === "r1" && attempt === 0
          ? { calls: [{ name: "read_file", input: { path: "private/customers.txt" } }] }
          : undefined,
    });
    const paused = await cli(`${REVIEW} --exclude private/ --fail-on P0 --format json --max-cost 0.01`);
    const { code, stdout } = await cli(hintIn(paused));
    expect([code, JSON.parse(stdout).run.status]).toEqual([1, "complete"]);
    expect(service.calls.map(({ text }) => text).join()).not.toContain("wombat");
  });

  it("is the last Quick review, though a run that sent nothing came after, and keeps to its server", async () => {
    const { cli, service } = await setUpCli();
    await cli(`review ${FILE} --mode quick`);
    await cli(`review ${FILE} --max-cost 0.01`);
    const elsewhere = await cli("continue pay", { env: { ANTHROPIC_BASE_URL: `${service.url}/other` } });
    expect([elsewhere.code, elsewhere.stderr]).toEqual([2, expect.stringContaining("--base-url")]);
    expect((await cli("continue pay --review-digest")).code).toBe(3);
    expect((await cli("continue pay")).stderr).toContain("miroprism resume pay");
    expect((await cli("resume pay")).code).toBe(0);
    expect(service.callsIn("r1")).toHaveLength(5);
  });
});

describe("a proxy", () => {
  it("is used when HTTPS_PROXY names it", async () => {
    const { start, service } = await setUpCli();
    const { port, tunnels, certificate } = await startProxy(service, { tls: true });
    const env = {
      ANTHROPIC_BASE_URL: service.url.replace("http:", "https:"),
      HTTPS_PROXY: `http://127.0.0.1:${port}`,
      NODE_EXTRA_CA_CERTS: join(tempFolder({ "ca.crt": certificate }), "ca.crt"),
    };
    expect((await start(REVIEW, { env }).ended).code).toBe(0);
    expect(new Set(tunnels)).toEqual(new Set([new URL(service.url).host]));
  });

  it.each([
    ["NO_PROXY names the server", "127.0.0.1", { NO_PROXY: "127.0.0.1" }],
    ["it is on another machine and the server is on this one", ELSEWHERE, {}],
  ])("is passed by when %s", async (_, host, env) => {
    const { cli, service } = await setUpCli();
    const { port, tunnels } = await startProxy(service, { tls: false });
    expect((await cli(REVIEW, { env: { ...env, HTTP_PROXY: `http://${host}:${port}` } })).code).toBe(0);
    expect(tunnels).toEqual([]);
  });
});

// Connecting makes no request, so the default endpoint can be tested without reaching for it.
describe("Anthropic's own endpoint", () => {
  afterEach(() => vi.unstubAllEnvs());

  async function connectWith(key: string, endpoint?: string) {
    vi.stubEnv("ANTHROPIC_API_KEY", key);
    const run = newRun(aSnapshot(), { mode: "standard", criteria: "", reviewDigest: false, verify: true });
    return connect({ ...run, endpoint }, { maxCost: 3, concurrency: 5 });
  }

  it("needs a key, and the message points to the sample", async () => {
    await expect(connectWith("")).rejects.toThrow(/ANTHROPIC_API_KEY is not set.*miroprism sample/);
  });

  it("is not given a run that began on another server", async () => {
    await expect(connectWith(KEY, "http://127.0.0.1:1")).rejects.toThrow(/sent to http:..127.*--base-url/);
  });
});
