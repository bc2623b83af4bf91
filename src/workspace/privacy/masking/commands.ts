import { BARE, type Candidate, literalAt } from "./literals";

/** The arguments of one command, which may go on after a backslash. */
const ARGUMENTS = String.raw`(?:[^\n|;&]|\\\n){0,300}?`;
const GAP = String.raw`(?:["'], ?|[ =])`;

/** Each ends where a password begins that has no name of its own. */
const BEFORE_PASSWORD = [
  String.raw`\b(?:mysql\w*|mariadb[\w-]*|7z)\b${ARGUMENTS}[ "']-p(?!\s)`,
  String.raw`\b(?:(?:docker|podman|helm registry|az|oc|cf) login|user(?:add|mod)|sshpass(?= -p)|mongo\w*(?= ))${ARGUMENTS}[ "']-p${GAP}?(?!\d+:\d)`,
  String.raw`\b(?:redis-cli|valkey-cli)${ARGUMENTS}[ "']-a${GAP}`,
  String.raw`\b(?:sqlcmd|bcp|zip|unzip|mosquitto_[ps]ub|ipmitool)\b${ARGUMENTS} -P ?`,
  String.raw`\b(?:ssh-keygen${ARGUMENTS} -[NP] |lftp${ARGUMENTS} -u \w+,)`,
  String.raw`\bldap[a-z]+${ARGUMENTS} -w ?`,
  String.raw`\bopenssl ${ARGUMENTS} (?:-k |-pass\w* pass:)`,
  String.raw`\b(?:htpasswd -\w*b\w* (?:\S+ ){1,2}|rabbitmqctl (?:add_user|change_password) \S+ |vault login )(?=\S+$)`,
  String.raw`\bConvertTo-SecureString (?:-String )?`,
  String.raw`\becho (?:-n )?(?=[^\s:]+ ?\|${ARGUMENTS}(?:--password-stdin|--with-token|sudo -S|passwd --stdin|secret create))`,
].map((source) => new RegExp(source, "gm"));

const BEFORE_SQL_PASSWORD = [
  /\bIDENTIFIED (?:WITH \S+ )?(?:BY|AS)\s+(?:PASSWORD )?(?=\\?["']|(?<=BY )[^\s"']+(?:;|$| DEFAULT))/gim,
  /\b(?:(?:CREATE|ALTER) (?:USER|ROLE|LOGIN)\b[^;]{0,200}?\sPASSWORD\s+|SET PASSWORD FOR \S+ ?= ?|crypt\()(?=[EN]?')/gi,
];

/** These have the password inside a longer word, as their `value`. */
const AROUND_PASSWORD = [
  String.raw`\b(?:curl|http|wget)\b${ARGUMENTS} (?:-u|-U|--(?:proxy-)?user|--auth)[ =]?(?<quote>["'])[^\s:]*:(?<value>.{1,400}?)\k<quote>`,
  String.raw`\b(?:curl|http|wget)\b${ARGUMENTS} (?:-u|-U|--(?:proxy-)?user|--auth)[ =]?[^\s:"']*:(?<value>[^\s;&|"']{1,400})`,
  String.raw`\becho (?:-n )?(?<quote>["']?)[\w.$-]+:(?<value>.{1,400}?)\k<quote> ?\| ?(?:sudo )?(?:chpasswd|base64)`,
  String.raw`\b(?:sqlplus (?:-\w+ )?\w+/|smbclient ${ARGUMENTS}-U ?\w+%|stats auth \w+:|jdbc:oracle:\w+:\w+/)(?<value>[^\s@"']{1,400})`,
  String.raw`\b[Aa]uthorization["']?[:= ] ?["']?(?:Bearer|Basic|[Tt]oken|Api-?[Kk]ey|Bot|Splunk) (?<value>[^\s"'\x60\\,;]{6,4000})`,
  String.raw`\bvalue="(?<value>[^"\n]{1,400})" (?:name|key)="[\w.-]{0,80}(?:[Pp]assword|PASSWORD|[Ss]ecret|SECRET|[Tt]oken|TOKEN)"`,
  String.raw`(?:\bauth ?= ?|BasicAuth|Credentials?|new PDO)\((?:[^,()\n]{1,200}, ?){1,2}(?<quote>["'])(?<value>[^"'\n]{1,400})\k<quote>(?=[,)])`,
  String.raw`\bCookie: ?[\w.-]+=(?<value>[^\s"';]{8,4000})`,
].map((source) => new RegExp(source, "dg"));

/** The passwords that commands and SQL statements take by position, or after a short flag. */
export function* commandPasswords(text: string): Generator<Candidate> {
  const name = "password";
  for (const pattern of [...BEFORE_PASSWORD, ...BEFORE_SQL_PASSWORD]) {
    for (const match of text.matchAll(pattern)) {
      const literal = literalAt(text, match.index + match[0].length, BARE.shellWord);
      if (literal) yield { name, ...literal };
    }
  }
  for (const pattern of AROUND_PASSWORD) {
    for (const { indices } of text.matchAll(pattern)) {
      const span = indices?.groups?.value;
      if (span) yield { name, span, quoted: true };
    }
  }
  yield* insertedValues(text);
}

const MAX_DEPTH = 5;
const INSERT = /\bINSERT INTO \S+?\s*\(([^()]{1,2000})\)\s*VALUES/gi;
const SQL_TOKEN = /\s*(?:'(?<string>(?:[^']|''){0,8000})'|[(),]|[^\s(),;']+)/dy;

/** The strings of an INSERT, each under the name of its column. */
function* insertedValues(text: string): Generator<Candidate> {
  for (const { index, 0: head, 1: list = "" } of text.matchAll(INSERT)) {
    const columns = list.split(",").map((column) => column.trim());
    const tokens = new RegExp(SQL_TOKEN);
    tokens.lastIndex = index + head.length;
    let [depth, column, previous] = [0, 0, ""];
    for (let match; (match = tokens.exec(text));) {
      const [token, span] = [match[0].trim(), match.indices?.groups?.string];
      if (token === "(") column = depth++ === 0 ? 0 : column;
      else if (token === ")") depth--;
      else if (token === ",") column += depth === 1 ? 1 : 0;
      else if (depth <= 0 || depth > MAX_DEPTH) break;
      else if (span && depth === 1) {
        // A table of settings has the name in the column before the value.
        const name = columns[column] ?? "";
        yield { name: /value\W?$/i.test(name) ? previous : name, span, quoted: true };
        previous = text.slice(...span);
      }
    }
  }
}
