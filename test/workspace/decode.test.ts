import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { tempFolder } from "../support/folders";
import { BINARY, snapshotOf } from "./workspace";

const TEXT = '// Café 😀 Привет\n\tconst total = "€5";\n';
const review = (content: string | Buffer) => snapshotOf(tempFolder({ "a.ts": content }), "a.ts");

describe("files as people save them", () => {
  it.each([
    ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
    ...["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"].map(
      (name) => [`${name} with a mark`, iconv.encode(TEXT, name, { addBOM: true })] as const,
    ),
    ...["utf-16le", "utf-16be"].map((name) => [`${name} with no mark`, iconv.encode(TEXT, name)] as const),
  ])("reads %s as the clean text", async (_, bytes) => {
    expect(await review(bytes)).toMatchObject({
      files: [{ text: TEXT, shown: [{ start: 1, end: 2 }] }],
      notes: [],
    });
  });

  it.each([
    ["windows-1252", "café"],
    ["windows-1252", "Größe der Rückerstattung prüfen – höchstens 5 €"],
    ["windows-1250", "Příliš žluťoučký kůň úpěl ďábelské ódy, protože částka není správně převedena na účet"],
    ["windows-1251", "Проверяем сумму возврата перед отправкой запроса в банк"],
    ["Shift_JIS", "返金する前に、注文の金額を確認してください。これはとても大切です。"],
    ["GB18030", "在发送退款请求之前，我们需要检查订单的金额是否正确。"],
    ["EUC-KR", "환불 요청을 보내기 전에 주문 금액이 올바른지 확인합니다."],
    ["windows-1252", "Größe"],
    ["windows-1251", "Сумма возврата"],
    ["ISO-8859-7", "Ελεγχος ποσού"],
    ["Shift_JIS", "金額を確認"],
    ["GB18030", "检查订单金额"],
    ["EUC-KR", "금액 확인"],
  ])("guesses %s for the comment %s, and says so", async (encoding, comment) => {
    const text = `${"const total = price * count;\n".repeat(50)}// ${comment}\n`;
    const { files, notes } = await review(iconv.encode(text, encoding));
    expect(files[0]?.text).toBe(text);
    expect(notes).toEqual([expect.stringContaining(`a.ts as ${encoding}, which is a guess`)]);
  });

  it.each([
    ["koi8-r", "# -*- coding: koi8-r -*-\n# Сумма\n"],
    ["iso-8859-2", '<?xml version="1.0" encoding="ISO-8859-2"?>\n<a>částka</a>\n'],
    ["big5", '<html>\n<meta charset="big5">\n<p>金額</p>\n'],
  ])("believes a file that declares %s", async (encoding, text) => {
    expect(await review(iconv.encode(text, encoding))).toMatchObject({ files: [{ text }], notes: [] });
  });

  it.each(["utf-8", "hex", "cp0"])("guesses when the declared %s does not fit", async (name) => {
    const text = `# coding: ${name}\n# café\n`;
    expect(await review(Buffer.from(text, "latin1"))).toMatchObject({
      files: [{ text }],
      notes: [expect.stringContaining("guess")],
    });
  });

  it("keeps tabs and a missing final newline", async () => {
    expect((await review(TEXT.trimEnd())).files).toMatchObject([
      { text: TEXT.trimEnd(), shown: [{ start: 1, end: 2 }] },
    ]);
  });

  it("keeps UTF-8 that has one damaged byte", async () => {
    const { files, notes } = await review(Buffer.concat([Buffer.from(TEXT), Buffer.from([0xe9, 0x0a])]));
    expect(files[0]?.text).toBe(`${TEXT}\uFFFD\n`);
    expect(notes[0]).toContain("damaged");
  });

  it("does not let one NUL in a comment hide a source file", async () => {
    expect((await review(`${TEXT.repeat(3)}// \0\n`)).files).toHaveLength(1);
  });

  it.each([
    ["empty file", ""],
    ["empty file", "\uFEFF \r\n"],
    ["binary file", BINARY],
    ["binary file", Buffer.alloc(3_000_000)],
    ["minified file", "var a=1;".repeat(500)],
    ["not valid text", Buffer.from([0xff, 0xfe, 0x61, 0, 0x62])],
  ])("names the cause: %s", async (cause, content) => {
    await expect(review(content)).rejects.toMatchObject({
      kind: "invalid",
      message: expect.stringContaining(cause),
    });
  });

  it("does not take a document with long paragraphs for minified code", async () => {
    const snapshot = await snapshotOf(
      tempFolder({ "design.md": "A long paragraph. ".repeat(300) }),
      "design.md",
    );
    expect(snapshot.prose).toBe(true);
  });
});
