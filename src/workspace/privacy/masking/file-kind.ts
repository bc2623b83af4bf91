import { posix } from "node:path";

/** How a text writes its values. A `snippet` may be anything: a document, or a block that names no language. */
export type FileKind =
  | "yaml"
  | "properties"
  | "settings"
  | "structured"
  | "xml"
  | "shell"
  | "dockerfile"
  | "sql"
  | "gradle"
  | "source"
  | "translation"
  | "snippet"
  | "prose";

/** Extensions, whole file names, and the languages that Markdown fences name. */
const NAMES: [FileKind, string][] = [
  ["yaml", "yaml yml sls cloud-config"],
  ["properties", "properties props"],
  [
    "settings",
    "ini cfg conf cnf config toml env dotenv envrc service rc cf ovpn nginx caddyfile credentials",
  ],
  ["settings", "npmrc yarnrc pypirc netrc gitconfig s3cfg boto muttrc msmtprc htaccess xcconfig pipfile"],
  ["structured", "json jsonc json5 jsonl jsonnet har tf tfvars hcl terraform nomad bicep nix cue"],
  ["xml", "xml plist csproj vbproj fsproj pubxml targets resx jmx iml cscfg xaml"],
  ["shell", "sh bash zsh ksh fish shell console bats ps1 psm1 powershell pwsh bat cmd mk make makefile"],
  ["shell", "bashrc zshrc profile bash_profile procfile justfile crontab cron http"],
  ["dockerfile", "dockerfile containerfile docker"],
  ["sql", "sql psql pgsql mysql ddl cql"],
  ["gradle", "gradle groovy jenkinsfile"],
  ["source", "js jsx mjs cjs ts tsx mts cts javascript typescript vue svelte astro html htm css scss"],
  ["source", "py pyi python ipynb rb ruby rake php go rs rust java kt kts kotlin scala swift dart lua"],
  ["source", "c h cc cpp cxx hpp m mm cs csharp fs vb ex exs erl hs ml clj pl pm r jl zig sol proto graphql"],
];
const BY_NAME = new Map(NAMES.flatMap(([kind, names]) => names.split(" ").map((name) => [name, kind])));

const TRANSLATION_FILES = [
  /(?:^|\/)(?:i18n|l10n|_?locales?|translations?|[\w-]+\.lproj)\/.*\.(?:json5?|ya?ml|[jt]s|php|properties|xml|toml|ini)$/i,
  // These folders often hold ordinary code, so the path must also name a language, as in `lang/pt-BR/auth.php`.
  /(?:^|\/)(?:langs?|languages|messages)\/(?:.*[/._])?(?!db|io|js|mq|ts|ws)[a-z]{2}(?:[_-]\w{2,4})?(?:\/.*)?\.(?:json5?|ya?ml|[jt]s|php|properties|xml|toml|ini)$/i,
  /\.(?:po|pot|arb|ftl|xlf|xliff|strings)$|(?:^|\/)(?:messages[\w.-]*\.(?:properties|json|ya?ml)|strings\.xml)$/i,
];

/** Text with no path, such as a commit message or a model's answer, is prose. */
export function kindOfFile(path: string, text: string): FileKind {
  if (path === "") return "prose";
  if (TRANSLATION_FILES.some((pattern) => pattern.test(path))) return "translation";
  if (/\.gradle\.kts$/i.test(path)) return "gradle";
  if (/\.(?:md|mdx|markdown|rst|txt|adoc)$/i.test(path)) return "snippet";
  // The last part that is known decides, which covers `app.yml.example` and `Dockerfile.dev`.
  const kind = posix.basename(path).split(".").map(kindNamed).findLast(Boolean);
  if (kind && kind !== "settings") return kind;
  // `web.config` is XML, and a script needs no extension.
  if (/^\s*<(?:\?xml|configuration)/.test(text)) return "xml";
  if (text.startsWith("#!")) return /^.*sh\b/.test(text) ? "shell" : "source";
  return kind ?? "snippet";
}

export function kindNamed(name: string): FileKind | undefined {
  return BY_NAME.get(name.toLowerCase());
}
