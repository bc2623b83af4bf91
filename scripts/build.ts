import { chmod, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { LIBRARIES, requireLibraries, assertLibrariesLoadLazily } from "./build/libraries";
import { licenceNotices } from "./build/notices";
import { ROOT } from "./paths";
import { runScript } from "./programs";

const EXTENSION = "src/extension.ts";

const NODE: BuildOptions = {
  platform: "node",
  format: "cjs",
  target: "node20",
  // As a require(), `await import()` stays lazy and needs no ES module loader in the extension host.
  supported: { "dynamic-import": false },
};

const BUNDLES: BuildOptions[] = [
  { ...NODE, entryPoints: { extension: EXTENSION }, external: ["vscode"], plugins: [requireLibraries] },
  {
    ...NODE,
    entryPoints: { cli: "src/cli/main.ts" },
    banner: { js: "#!/usr/bin/env node" },
    plugins: [requireLibraries],
  },
  // The libraries' error messages and logs quote the names of their classes.
  { ...NODE, entryPoints: LIBRARIES, keepNames: true },
  {
    entryPoints: { "panel/main": "webview-ui/main.tsx" },
    format: "iife",
    target: "chrome130",
    loader: { ".ttf": "file" },
    assetNames: "panel/[name]",
  },
];

runScript(async () => {
  const dist = join(ROOT, "dist");
  const results = await Promise.all(
    BUNDLES.map((bundle) =>
      build({
        ...bundle,
        absWorkingDir: ROOT,
        outdir: dist,
        bundle: true,
        minify: true,
        metafile: true,
        write: false,
        logLevel: "warning",
      }),
    ),
  );
  const inputs = results.map(({ metafile }) => metafile.inputs);
  for (const graph of inputs) assertLibrariesLoadLazily(EXTENSION, graph);
  const notices = await licenceNotices(inputs.flatMap((graph) => Object.keys(graph)));

  // Nothing is written until everything has built, so a failure leaves the last good build in place.
  await rm(dist, { recursive: true, force: true });
  for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles)) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, contents);
  }
  await writeFile(join(dist, "THIRD-PARTY-NOTICES.txt"), notices);
  await chmod(join(dist, "cli.js"), 0o755);
});
