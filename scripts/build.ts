import { chmod, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { bundle, bundleProgram, writeBundle } from "./build/bundle";
import { licenceNotices } from "./build/notices";
import { ROOT } from "./paths";
import { runScript } from "./programs";

runScript(async () => {
  const dist = join(ROOT, "dist");
  const bundles = await Promise.all([
    bundleProgram("extension", "src/extension.ts", dist),
    bundleProgram("cli", "src/cli/main.ts", dist),
    bundle({
      entryPoints: { "panel/main": "webview-ui/main.tsx" },
      outdir: dist,
      format: "iife",
      target: "chrome130",
      loader: { ".ttf": "file" },
      assetNames: "panel/[name]",
    }),
  ]);
  const notices = await licenceNotices(bundles.flatMap(({ inputs }) => inputs));

  // Nothing is written until everything has built, so a failure leaves the last good build in place.
  await rm(dist, { recursive: true, force: true });
  for (const built of bundles) await writeBundle(built);
  await writeFile(join(dist, "THIRD-PARTY-NOTICES.txt"), notices);
  await chmod(join(dist, "cli.js"), 0o755);
});
