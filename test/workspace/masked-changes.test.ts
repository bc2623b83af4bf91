import { describe, expect, it } from "vitest";
import { snapshotWithEdit } from "../../src/protocol/again/edit";
import { materialOf } from "../../src/engine/prompts/material";
import { newAgainRun } from "../../src/protocol/again/new-again";
import { sha256 } from "../../src/util/hash";
import { compareWithReview } from "../../src/workspace/again/compare";
import { aRun } from "../support/builders";
import { git, gitRepository, writeFiles } from "../support/folders";
import { against, numbered, snapshotOf, UNCOMMITTED, workspaceAt } from "./workspace";

const config = (password: string) => ({ "app.yml": `user: app\npassword: ${password}\ntoken: unchanged\n` });
const NOTICE = "2+| password: [MASKED]\n(the masked value in line 2 was changed)\n3| token: [MASKED]";

describe("a change to a masked value", () => {
  it("is told to the reviewers of a diff", async () => {
    const root = gitRepository(config("correcthorse"));
    writeFiles(root, config("batterystaple"));
    expect(materialOf(await snapshotOf(root, UNCOMMITTED), "")).toContain(`-| password: [MASKED]\n${NOTICE}`);
  });

  it("is not claimed when only the rest of the line has changed", async () => {
    const root = gitRepository({ "run.sh": "PASSWORD=correcthorse ./check\n" });
    writeFiles(root, { "run.sh": "PASSWORD=correcthorse ./deploy\n" });
    const material = materialOf(await snapshotOf(root, UNCOMMITTED), "");
    expect(material).toContain("1+| PASSWORD=[MASKED] ./deploy");
    expect(material).not.toContain("was changed");
  });

  it("keeps the old value masked when the file is renamed to another kind", async () => {
    const rest = numbered(20);
    const root = gitRepository({ "app.ini": `password = correct horse\n${rest}` });
    git(root, "mv", "app.ini", "app.py");
    writeFiles(root, { "app.py": `password = read()\n${rest}` });
    expect(materialOf(await snapshotOf(root, UNCOMMITTED), "")).toContain("-| password = [MASKED]\n");
  });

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
