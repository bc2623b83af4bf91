import { describe, expect, it } from "vitest";
import { snapshotWithEdit } from "../../src/protocol/again/edit";
import { materialOf } from "../../src/engine/prompts/material";
import { newAgainRun } from "../../src/protocol/again/new-again";
import { sha256 } from "../../src/util/hash";
import { compareWithReview } from "../../src/workspace/again/compare";
import { aRun } from "../support/builders";
import { git, gitRepository, writeFiles } from "../support/folders";
import { against, snapshotOf, workspaceAt } from "./workspace";

const config = (password: string) => ({ "app.yml": `user: app\npassword: ${password}\ntoken: unchanged\n` });
const NOTICE = "2+| password: [MASKED]\n(the masked value in line 2 was changed)\n3| token: [MASKED]";

describe("a change to a masked value", () => {
  it("is told to Review Again, from a stored run in which the value cannot be looked up", async () => {
    const root = gitRepository(config("correcthorse"));
    const earlier = aRun({ snapshot: await snapshotOf(root, "app.yml") });
    for (const trace of ["correcthorse", sha256("correcthorse").slice(0, 12)]) {
      expect(JSON.stringify(earlier)).not.toContain(trace);
    }
    const again = async () => newAgainRun(earlier, await compareWithReview(workspaceAt(root), earlier));
    expect(await again()).toBeUndefined();

    writeFiles(root, config("batterystaple"));
    const material = materialOf(snapshotWithEdit((await again())!), "");
    expect(material).toContain(NOTICE);
    expect(material).not.toMatch(/correcthorse|batterystaple/);
  });
});

describe("commit messages", () => {
  it("are sent without e-mail addresses", async () => {
    const root = gitRepository({ a: "a\n" });
    git(root, "switch", "--create", "topic");
    writeFiles(root, { a: "b\n" });
    const subject = "Take zod@4.1.0 and icon@2x.png from git@example.com:a/b";
    const body = "Ask o'neil+shop@example.co.uk.\n\nSigned-off-by: Test <test@localhost>";
    git(root, "commit", "--all", `--message=${subject}\n\n${body}`);
    expect((await snapshotOf(root, against("main"))).intent).toBe(
      `${subject}\n\nAsk [e-mail address].\n\nSigned-off-by: Test [e-mail address]`,
    );
  });
});
