import type { Connection } from "../../models/api/api";
import { isLocal } from "../../models/endpoint";
import { HTTP_PROVIDER_IDS, presetAt, PRESETS, PROVIDERS, requiresKey } from "../../models/providers";
import type { HttpProviderId, Server } from "../../models/providers";
import { InputError, messageOf } from "../../util/input-error";
import { printStatus } from "../terminal";

// The keys, servers and proxies that environment variables configure.

/** Every key in the environment, so that each can be masked wherever it appears. */
export function apiKeys(): string[] {
  const names = [
    ...HTTP_PROVIDER_IDS.map((id) => PROVIDERS[id].variables.key),
    ...PRESETS.map((one) => one.keyVariable),
  ];
  return names.flatMap((name) => read(name) ?? []);
}

/** The server that a provider's variables belong to: its base URL variable, or else its own. */
export function configuredEndpoint(id: HttpProviderId): string {
  const provider = PROVIDERS[id];
  try {
    return provider.parseEndpoint(read(provider.variables.baseUrl) ?? "");
  } catch (error) {
    throw new InputError(`${provider.variables.baseUrl} is not valid. ${messageOf(error)}`);
  }
}

/** How to reach a server. A key or header is included only if it belongs to that server. */
export async function connectionTo(server: Server): Promise<Connection> {
  const { provider, endpoint } = server;
  const isConfigured = endpoint === configuredEndpoint(provider);
  const apiKey = keyFor(server, isConfigured);
  const proxy = proxyFor(endpoint);
  return {
    endpoint,
    apiKey,
    headers: isConfigured ? headersFor(provider) : {},
    fetch: proxy === undefined ? undefined : (await import("./proxied-fetch")).proxiedFetch(proxy),
  };
}

function keyFor(server: Server, isConfigured: boolean): string | undefined {
  const { variables, keyPattern } = PROVIDERS[server.provider];
  const presetVariable = presetAt(server)?.keyVariable;
  const providerKey = read(variables.key);
  // If the key is not in the provider's format and no base URL variable is set, assume it is for a local gateway.
  const isForGateway =
    isLocal(server.endpoint) && !read(variables.baseUrl) && !keyPattern.test(providerKey ?? "");
  const key = read(presetVariable) ?? (isConfigured || isForGateway ? providerKey : undefined);
  if (key !== undefined) return key;

  const withheld = `${variables.key} is not sent to ${server.endpoint}. If it is that server's key, set ${variables.baseUrl} to match.`;
  if (presetVariable !== undefined) {
    throw new InputError(
      `${presetVariable} is not set, and ${server.endpoint} needs a key.${providerKey ? ` ${withheld}` : ""}`,
    );
  }
  if (requiresKey(server) && !providerKey) {
    throw new InputError(
      `${variables.key} is not set. Set it, or use --base-url for a local server. To try MiroPRISM without a key, run: miroprism sample`,
    );
  }
  if (providerKey) printStatus(withheld);
  return undefined;
}

function headersFor(provider: HttpProviderId): Record<string, string> {
  const { headers, customHeaders } = PROVIDERS[provider].variables;
  const named = Object.entries(headers).map(([header, variable]) => ({
    variable,
    line: `${header}: ${read(variable) ?? ""}`,
  }));
  const custom = (read(customHeaders) ?? "").split("\n").map((line) => ({ variable: customHeaders, line }));
  const entries = [...named, ...custom].flatMap(({ variable = "", line }): [string, string][] => {
    if (line.trim() === "") return [];
    const [, name, value = ""] = /^([\w-]+)\s*:\s*([ -~]*)$/.exec(line.trim()) ?? [];
    if (name === undefined)
      throw new InputError(`${variable} is not a valid HTTP header. Correct it or unset it.`);
    return value === "" ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

/** Node ignores the proxy variables. A local server over plain HTTP never needs HTTPS_PROXY. */
function proxyFor(endpoint: string): string | undefined {
  const plain = isLocal(endpoint) ? ["http"] : ["http", "https"];
  const schemes = endpoint.startsWith("https:") ? ["https", "http"] : plain;
  const name = schemes.flatMap((scheme) => [`${scheme}_proxy`, `${scheme.toUpperCase()}_PROXY`]).find(read);
  const value = read(name);
  if (name === undefined || value === undefined) return undefined;
  const proxy = value.includes("://") ? value : `http://${value}`;
  if (!/^https?:$/.test(URL.parse(proxy)?.protocol ?? "")) {
    throw new InputError(`${name} is not the address of an HTTP proxy. Use the form http://host:port.`);
  }
  // A remote proxy cannot reach this machine, so sending it the key and the code would only expose them.
  return isLocal(endpoint) && !isLocal(proxy) ? undefined : proxy;
}

function read(variable: string | undefined): string | undefined {
  return (variable && process.env[variable]?.trim()) || undefined;
}
