import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

/** The folders that each folder of src/ may import, besides util. docs/architecture.md gives the reasons. */
const LAYERS = {
  util: [],
  protocol: [],
  models: ["protocol"],
  workspace: ["protocol"],
  report: ["protocol"],
  store: ["protocol", "report"],
  engine: ["protocol", "models", "workspace", "store"],
  prove: ["protocol", "models", "workspace", "engine"],
  sample: ["protocol", "models", "workspace", "store", "engine"],
  runner: ["protocol", "models", "workspace", "store", "report", "engine", "prove"],
  mcp: ["runner", "protocol", "models", "workspace", "report"],
  cli: ["mcp", "runner", "protocol", "models", "workspace", "store", "report", "sample"],
  editor: ["runner", "protocol", "models", "workspace", "store", "report", "sample"],
};

/** All that a front end may take from store and workspace. It reads code and changes reviews only through runner. */
const PLUMBING = [
  ...["store/folder", "store/metrics-file", "store/strikes-file"],
  ...["workspace/files/", "workspace/git/", "workspace/omissions", "workspace/privacy/secrets"],
  "workspace/snapshot/project-file",
];

const forbid = (files, patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });
const NO_EDITOR = { regex: "^vscode$", message: "Only src/editor talks to VS Code." };
const NO_IO = { regex: "^node:(?!crypto$)", message: "This folder does no I/O." };

const THROUGH_RUNNER = {
  regex: `^(\\.\\./)+(?!${PLUMBING.join("|")})(store|workspace)/`,
  message: "A front end does this through src/runner.",
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = Object.keys(LAYERS).filter((other) => ![layer, "util", ...allowed].includes(other));
  return forbid(
    [`src/${layer}/**`],
    [
      { regex: `^(\\.\\./)+(${others.join("|")})/`, message: `src/${layer} may not depend on that folder.` },
      ...(allowed.includes("runner") ? [THROUGH_RUNNER] : []),
      ...(layer === "editor" ? [] : [NO_EDITOR]),
      ...(["protocol", "report"].includes(layer) ? [NO_IO] : []),
    ],
  );
});

export default defineConfig(
  { ignores: ["dist", ".cache", ".vscode-test", "media/sample/shop", "eval/cases", "test/fixtures"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ["src/**/*.ts", "scripts/**/*.ts", "webview-ui/**/*.{ts,tsx}"],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: { process: "readonly", console: "readonly" } } },
  layerRules,
  forbid(
    ["webview-ui/**"],
    [
      NO_EDITOR,
      { regex: "^node:", message: "The panel runs in a browser." },
      {
        regex: "/src/(?!util/|protocol/|report/|editor/panel/messages$)",
        message: "The panel only draws a run.",
      },
    ],
  ),
);
