import { execFile } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../../scripts/paths";
import { answering, FIXED, FIXES_PERMISSION } from "../support/again";
import { commit, RATES, setUpBranch } from "../support/branch";
import { PROGRAM } from "../support/cli";
import { git, tempFolder, writeFiles } from "../support/folders";
import { FILE } from "../support/script";
import { KEY } from "../support/service";

const HOOK = /```sh\n(#!\/bin\/sh\n[^`]*)/.exec(readFileSync(join(ROOT, "docs/ci.md"), "utf8"))![1]!;

it("the manual's pre-push hook checks what is pushed, and shares its review", async () => {
  const { root, cli, service } = await setUpBranch();
  const remote = tempFolder();
  git(remote, "init", "--bare", "--template=");
  git(root, "remote", "add", "origin", remote);
  const bin = tempFolder({ miroprism: `#!/bin/sh\nexec "${process.execPath}" "${PROGRAM}" "$@"\n` });
  writeFiles(root, { ".git/hooks/pre-push": HOOK });
  for (const path of [join(bin, "miroprism"), join(root, ".git/hooks/pre-push")]) chmodSync(path, 0o755);
  const env = {
    PATH: bin + delimiter + process.env.PATH,
    HOME: bin,
    ANTHROPIC_BASE_URL: service.url,
    ANTHROPIC_API_KEY: KEY,
  };
  const push = (...refs: string[]) =>
    new Promise<{ pushed: boolean; requests: number; stderr: string }>((resolve) => {
      const before = service.calls.length;
      execFile("git", ["push", "origin", ...refs], { cwd: root, env }, (error, _, stderr) =>
        resolve({ pushed: !error, requests: service.calls.length - before, stderr }),
      );
    });

  // The remote is empty, so all that its default branch gets is new.
  expect(await push("topic:main")).toMatchObject({
    pushed: false,
    stderr: expect.stringContaining("topic from its first commit"),
  });
  git(root, "push", "--no-verify", "origin", "main");

  await cli("check");
  writeFiles(root, { [FILE]: FIXED + RATES });
  expect(await push("HEAD")).toMatchObject({ pushed: false, requests: 0 });

  commit(root);
  git(root, "switch", "main");
  service.intercept = answering(FIXES_PERMISSION);
  expect(await push("topic")).toMatchObject({
    pushed: true,
    stderr: expect.stringContaining("only the edits"),
  });

  git(root, "tag", "v1", "topic");
  expect(await push("v1", ":topic", "topic:main")).toMatchObject({
    ...{ pushed: true, requests: 0 },
    stderr: expect.stringMatching(/(?=[^]*is not a branch)(?=[^]*being deleted)(?=[^]*Nothing has changed)/),
  });
});
