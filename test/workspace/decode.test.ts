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
  ])("reads %s as the clean text", async (_, bytes) => {
    expect(await review(bytes)).toMatchObject({
      files: [{ text: TEXT, shown: [{ start: 1, end: 2 }] }],
      notes: [],
    });
  });

  it.each([
    ["windows-1252", "Größe der Rückerstattung prüfen – höchstens 5 €"],
    ["windows-1251", "Проверяем сумму возврата перед отправкой запроса в банк"],
    ["Shift_JIS", "返金する前に、注文の金額を確認してください。これはとても大切です。"],
    ["GB18030", "在发送退款请求之前，我们需要检查订单的金额是否正确。"],
    ["EUC-KR", "환불 요청을 보내기 전에 주문 금액이 올바른지 확인합니다."],
  ])("guesses %s for the comment %s, and says so", async (encoding, comment) => {
    const text = `const total = price * count;\n// ${comment}\n`;
    const { files, notes } = await review(iconv.encode(text, encoding));
    expect(files[0]?.text).toBe(text);
    expect(notes).toEqual([expect.stringContaining(`a.ts as ${encoding}, which is a guess`)]);
  });

  it.each([
    ["windows-1252", "café"],
    ["windows-1251", "Сумма возврата"],
    ["Shift_JIS", "金額を確認"],
  ])("keeps the code and its line numbers when there is too little %s to tell", async (encoding, comment) => {
    const code = "const total = price * count;\n".repeat(50);
    const { files, notes } = await review(iconv.encode(`// ${comment}\n${code}`, encoding));
    expect(files[0]?.text.replace(/.*\n/, "")).toBe(code);
    expect(notes).toEqual([expect.stringContaining("which is a guess")]);
  });

  it("keeps tabs and a missing final newline", async () => {
    expect((await review(TEXT.trimEnd())).files).toMatchObject([
      { text: TEXT.trimEnd(), shown: [{ start: 1, end: 2 }] },
    ]);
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
    ["not valid text", iconv.encode(TEXT, "utf-16le")],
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
