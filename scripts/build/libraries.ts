import type { Metafile, Plugin } from "esbuild";

/**
 * The packages too slow to load during activation, by their file in dist/. The extension and the
 * command line share each file, and require it on first use.
 */
export const LIBRARIES = {
  "lib/anthropic": "@anthropic-ai/sdk",
  "lib/chardet": "chardet",
  "lib/iconv-lite": "iconv-lite",
  "lib/secretlint-rules": "@secretlint/secretlint-rule-preset-recommend",
  "lib/undici": "undici",
};

/** Points each import of a library at its file in dist/lib. */
export const requireLibraries: Plugin = {
  name: "require-libraries",
  setup(build) {
    for (const [file, name] of Object.entries(LIBRARIES)) {
      build.onResolve({ filter: new RegExp(`^${name}(/|$)`) }, ({ path }) =>
        path === name
          ? { path: `./${file}.js`, external: true }
          : { errors: [{ text: `Import from "${name}" itself: "${path}" would bundle a second copy.` }] },
      );
    }
  },
};

/** Throws if loading `entry` would load a library, naming the chain of imports to blame. */
export function assertLibrariesLoadLazily(entry: string, graph: Metafile["inputs"]): void {
  const chains = new Map([[entry, entry]]);
  for (const [module, chain] of chains) {
    for (const { path, kind, external } of graph[module]?.imports ?? []) {
      if (kind === "dynamic-import" || chains.has(path)) continue;
      if (external && path.startsWith("./lib/")) {
        throw new Error(`Activation would load a library: ${chain} > ${path}. Use "await import()".`);
      }
      chains.set(path, `${chain} > ${path}`);
    }
  }
}
