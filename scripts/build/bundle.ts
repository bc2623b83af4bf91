import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { build, transform, type BuildOptions, type Plugin } from "esbuild";
import { TREE_SITTER_FILES } from "../../src/workspace/syntax/languages";
import { ROOT } from "../paths";

const TREE_SITTER_FOLDER = "node_modules/@vscode/tree-sitter-wasm/wasm";
const SECCOMP_FOLDER = "node_modules/@anthropic-ai/sandbox-runtime/vendor/seccomp";

/** Files that a module loads by path, and the folder beside the programs that they are shipped in. */
const SHIPPED = [
  {
    module: "src/workspace/syntax/parser.ts",
    from: TREE_SITTER_FOLDER,
    to: "grammars",
    files: TREE_SITTER_FILES,
  },
  {
    module: "src/prove/sandbox/confine.ts",
    from: SECCOMP_FOLDER,
    to: "seccomp",
    files: ["x64/apply-seccomp", "arm64/apply-seccomp"],
  },
];

export interface Bundle {
  files: { path: string; contents: string | Uint8Array }[];
  /** The source files that went into it, from the project's root. */
  inputs: string[];
}

export async function bundle(options: BuildOptions): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    ...{ absWorkingDir: ROOT, bundle: true, minify: true, logLevel: "warning" },
    ...options,
    metafile: true,
    write: false,
  });
  return { files: outputFiles, inputs: Object.keys(metafile.inputs) };
}

/**
 * Bundles a program for Node as `<name>.js`, with what it loads by `import()` in files below `<name>/`, so that
 * it reads only the code that it runs. esbuild splits only ES modules, and VS Code loads only CommonJS.
 * A CommonJS library that is loaded this way has only its `default` export.
 */
export async function bundleProgram(name: string, entry: string, outdir: string): Promise<Bundle> {
  const target = { platform: "node", target: "node20" } as const;
  const { files, inputs } = await bundle({
    ...target,
    outdir,
    entryPoints: { [name]: entry },
    format: "esm",
    splitting: true,
    chunkNames: `${name}/[name]-[hash]`,
    plugins: [oneVscodeImport],
  });
  const converted = files.map(async ({ path, contents }) => {
    const supported = { "dynamic-import": false };
    const { code } = await transform(contents, { ...target, format: "cjs", supported, minify: true });
    return { path, contents: code };
  });
  const copied = SHIPPED.filter(({ module }) => inputs.includes(module)).flatMap(({ from, to, files }) =>
    files.map((file) => ({ input: `${from}/${file}`, path: join(outdir, to, file) })),
  );
  const copies = copied.map(async ({ input, path }) => ({
    path,
    contents: await readFile(join(ROOT, input)),
  }));
  return {
    files: await Promise.all([...converted, ...copies]),
    inputs: [...inputs, ...copied.map(({ input }) => input)],
  };
}

export async function writeBundle({ files }: Bundle): Promise<void> {
  for (const { path, contents } of files) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, contents);
  }
}

/** Each `import * as vscode` would copy the whole API into an object of its own. This way, all share one. */
const oneVscodeImport: Plugin = {
  name: "one-vscode-import",
  setup(build) {
    build.onResolve({ filter: /^vscode$/ }, ({ path, namespace }) =>
      namespace === "shared" ? { path, external: true } : { path, namespace: "shared" },
    );
    build.onLoad({ filter: /^/, namespace: "shared" }, () => ({ contents: 'export * from "vscode";' }));
  },
};
