import { EnvHttpProxyAgent, fetch as undiciFetch } from "undici";

/** A fetch that goes through this proxy, but to the hosts in NO_PROXY. Load it with import(): undici is large. */
export function proxiedFetch(proxy: string): typeof fetch {
  const dispatcher = new EnvHttpProxyAgent({ httpProxy: proxy, httpsProxy: proxy });
  // The library and Node each declare the same web types, which TypeScript cannot match up.
  const proxied = undiciFetch as unknown as (url: unknown, init: object) => Promise<Response>;
  return (url, init) => proxied(url, { ...init, dispatcher });
}
