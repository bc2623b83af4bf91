import { EnvHttpProxyAgent, fetch as undiciFetch } from "undici";

/**
 * A fetch that uses this proxy, except for the hosts in NO_PROXY. It has no time limit of its own.
 * Load it with import(): undici is large.
 */
export function proxiedFetch(proxy: string): typeof fetch {
  const dispatcher = new EnvHttpProxyAgent({
    httpProxy: proxy,
    httpsProxy: proxy,
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  // The library and Node each declare the same web types, which TypeScript cannot match up.
  const proxied = undiciFetch as unknown as (url: unknown, init: object) => Promise<Response>;
  return (url, init) => proxied(url, { ...init, dispatcher });
}
