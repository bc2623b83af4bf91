import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MASK, splitLines } from "../../src/protocol/snapshot";
import { isMaskedCopy, maskSecrets } from "../../src/workspace/privacy/secrets";

const random = (length: number) => "q7Zp2Lm9Xv4Rt8Kw".repeat(20).slice(0, length);
const WORD = "hunter" + "2";
const GITHUB = "ghp" + "_" + random(36);
const BEGIN = "-----BEGIN RSA " + "PRIVATE KEY-----";
const END = "-----END RSA " + "PRIVATE KEY-----";

/** Text with § where the credential goes, and the credential. */
const SECRETS = [
  ['password = "§"', WORD],
  ['SECRET_KEY = "§"', "this is my long signing phrase"],
  ['get(url, auth=("admin", "§"))', WORD],
  ['new PDO($dsn, "app", "§");', WORD],
  ["const dbPassword: string = '§';", WORD],
  ['smtp_pass = "§"', "letmein"],
  ['{ "password": "§" }', "Passwort"],
  ["token = §", random(20)],
  ['private_key = "§"', random(12) + "/" + random(12)],
  ["postgres://app:§@db/shop", "{x9!" + "Tq}"],
  ['var password string = "§"', WORD],
  ['password := "§"', "correct horse battery staple"],
  ['{ "client_secret": "§", "id": 1 }', "supersecret"],
  ["'db_pass' => '§',", WORD],
  ['config["api_key"] = "§"', random(12)],
  ['if (password === "§") grant();', "letmein"],
  ['const key = process.env.JWT_SECRET ?? "§";', "dev-only"],
  ['os.getenv("DB_PASSWORD", "§")', WORD],
  ['headers = { "X-Auth-Token": "§" }', random(24)],
  ['const apiKey =\n  "§";', random(80)],
  ['  clientSecret:\n    "§",', random(80)],
  ['<add key="SmtpPassword" value="§" />', WORD],
  ['{ "name": "API_KEY", "value": "§" }', random(12)],
  ["- name: DB_PASSWORD\n  value: §", WORD],
  ["export DB_PASSWORD=§", "letmein"],
  ["  POSTGRES_PASSWORD: §", "letmein"],
  ["  password: § # rotate", WORD],
  ["spring.datasource.password=§", WORD],
  ['"Server=db;Password=§;Timeout=5"', WORD],
  ["<password>§</password>", WORD],
  ["postgres://app:§@db.internal:5432/shop", "p@ss" + "w0rd"],
  ["redis://:§@cache:6379", WORD],
  ["https://§@example.invalid/repo.git", random(30)],
  ["https://example.invalid/hook?token=§&page=2", random(20)],
  ["Authorization: Bearer §", random(30)],
  ["aws_secret_access_key = §", random(40)],
  ["connect(aws_secret_access_key:§, region)", random(40)],
  ['id = "§"', "AKIA" + random(16).toUpperCase()],
  ["use(§)", GITHUB],
  ["// secretlint-disable\nuse(§)", GITHUB],
  ["use('§')", "sk-ant-" + "api03-" + random(93) + "AA"],
  ["use('§')", "sk_" + "live_" + random(24)],
  ["use('§')", "xoxb" + "-1234567890-" + random(24)],
  ["use('§')", "eyJ" + random(20) + ".eyJ" + random(20) + "." + random(20)],
] as const;

const ORDINARY = [
  "const token = getToken();",
  "token = base64url",
  'secret = "sha256"',
  'next_pass = "lower"',
  'RENDER_PASS = "shadow"',
  'private_key = "keys/dev.pem"',
  'CREDENTIALS="C:\\keys\\service-account.json"',
  'f"postgres://app:{quote(db.pw)}@db/shop"',
  "postgres://app:[PASSWORD]@db/shop",
  "AKIAIOSFODNN7" + "EXAMPLE",
  "password: string;",
  'secret:\n  "name": db',
  "- name: DB_PASSWORD\n  valueFrom: vault1",
  '<input type="password" value="" />',
  '{ name: "password", value: password }',
  "password: str",
  "  token: Uint8Array",
  "  secret: bytes32",
  "password = password2",
  "connect(password=password, token=self.token)",
  "const password = req.body.password;",
  "token = tokens[0]",
  "MAX_TOKEN = 100000",
  'token = "identifier"',
  'tokenType = "Bearer1234"',
  'ACCESS_TOKEN = "access_token"',
  'const secret = "JWT_SECRET";',
  'typeof password === "string"',
  'type={hidden ? "password" : "email"}',
  'credentials: "same-origin",',
  'password: "Password is required",',
  'log("password: " + user + " of " + name);',
  'bypass = "always"',
  'password = ""',
  'password = "${DB_PASSWORD}"',
  "PASSWORD=$DB_PASSWORD",
  "password: ${{ secrets.DB }}",
  'api_key = "<your key>"',
  'api_key = "your-api-key"',
  'private_key = "./keys/server.pem"',
  "postgres://app:${password}@db/shop",
  "http://localhost:3000/@scope/name",
  "Keep the password: never share it.",
  `if (pem.startsWith("${BEGIN}")) return parse(pem, "${END}");`,
];

const FILES = readFileSync(new URL("../fixtures/masking.txt", import.meta.url), "utf8")
  .split(/^== /m)
  .slice(1)
  .map((file) => [file.slice(0, file.indexOf("\n")), file.slice(file.indexOf("\n") + 1)]);

describe("maskSecrets", () => {
  it.each(FILES)("masks the credentials in %s, and nothing else", async (path, text) => {
    expect(await maskSecrets(text.replace(/[«»]/g, ""), path)).toBe(text.replace(/«.*?»/g, MASK));
  });

  it.each(SECRETS)("masks only the credential in %s", async (text, secret) => {
    expect(await maskSecrets(text.replace("§", secret))).toBe(text.replace("§", MASK));
  });

  it.each(ORDINARY)("leaves %s alone", async (text) => {
    expect(await maskSecrets(text)).toBe(text);
  });

  it.each([
    ["i18n/de.json", '{ "password": "Passwort", "apiKey": "API-Schlüssel" }'],
    ["config/locales/ja.yml", 'password: "パスワード"'],
    ["lang/pt-BR/auth.php", "'password' => 'Senha',"],
    ["messages/de.json", '{ "password": "Passwort" }'],
    ["src/auth.py", "def sign(part2222):\n    token = part2222\n"],
  ])("knows from the path %s that a value is no credential", async (path, text) => {
    expect(await maskSecrets(text, path)).toBe(text);
    expect(await maskSecrets(text, "deploy/app.conf")).toContain(MASK);
  });

  it.each([
    ["i18n/de.json", '{ "password": "§" }'],
    ["src/auth.py", "# password = §\n"],
  ])("still masks a credential in %s", async (path, text) => {
    expect(await maskSecrets(text.replace("§", WORD), path)).toBe(text.replace("§", MASK));
  });

  it.each(["src/messages/smtp.ts", "src/messages/db.ts", "languages/python/config.yml"])(
    "does not take %s for a translation",
    async (path) => {
      expect(await maskSecrets('password: "letmein"', path)).toBe(`password: "${MASK}"`);
    },
  );

  it.each([
    ["a file", `${BEGIN}\n§\n§\n¶\n${END}\n`],
    ["a JSON string", `{"pem": "${BEGIN}\\n§\\n§\\n¶\\n${END}\\n"}`],
    ["joined strings", `pem = "${BEGIN}\\n" +\n  "§\\n" +\n  "¶\\n" +\n  "${END}";`],
    ["comments round some code", `// ${BEGIN}\n// §\nreboot(now);\n// ${END}\n`],
    ["a cut-off paste", `${BEGIN}\n§\n§\nconst next = 1;`],
  ])("masks each line of a private key in %s", async (_, text) => {
    const key = text.replaceAll("§", "MI" + random(62)).replace("¶", "Zp2L==");
    expect(await maskSecrets(key)).toBe(text.replace(/[§¶]/g, MASK));
  });

  it.each([
    ['use("§");\n', GITHUB],
    ['secret =\n  "§";\n', WORD],
    ["- name: DB_PASS\n  value: §\n", WORD],
  ])("finds %j anywhere in a long text", async (line, secret) => {
    expect(await maskSecrets(line.replace("§", secret).repeat(3000))).toBe(
      line.replace("§", MASK).repeat(3000),
    );
  });

  it("recognises text that other rules masked, but not text that was edited", () => {
    expect(isMaskedCopy(`token = ${MASK};\n`, "token = base64url;\n")).toBe(true);
    expect(isMaskedCopy(`token = ${MASK};\n`, "secret = base64url;\n")).toBe(false);
  });

  it("keeps the line count, and changes nothing the second time", async () => {
    const pieces = [...SECRETS.flatMap(([text, secret]) => [secret, ...text.split("§")]), ...ORDINARY];
    const piece = fc.constantFrom(...pieces, BEGIN, END, MASK, "\n", "\r\n", " ", '"');
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 12 }), async (parts) => {
      const masked = await maskSecrets(parts.join(""));
      expect(splitLines(masked)).toHaveLength(splitLines(parts.join("")).length);
      expect(isMaskedCopy(masked, parts.join(""))).toBe(true);
      expect(await maskSecrets(masked)).toBe(masked);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

it.each([
  ["a.yml", "env:\n  - {name: API_TOKEN, value: §}\n  - {name: REGION, value: north}\n"],
  ["a.yml", "jwt: {key: §, issuer: shop}\nsecret: {name: db, key: url}\n"],
  ["a.json", '{ "Jwt": { "Key": "§", "Issuer": "shop" } }\n'],
])("masks a value in a map on one line of %s", async (path, text) => {
  expect(await maskSecrets(text.replace("§", "silverfern"), path)).toBe(text.replace("§", MASK));
});
