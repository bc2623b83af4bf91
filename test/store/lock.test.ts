import { utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { acquireSlug } from "../../src/store/acquire-slug";
import { holderOf, lockSlug } from "../../src/store/lock";
import { aRun } from "../support/builders";
import { deadPid, LIVE_LOCK, LIVE_PID, outputFolder, record } from "./store";

const LOCK = "runs/a/.lock";
const OWN_PID = String(process.pid);

describe("a lock", () => {
  it("of a live process holds, however old the file", async () => {
    const folder = outputFolder({ [LOCK]: LIVE_LOCK });
    utimesSync(folder.locate(LOCK), 0, 0);
    expect(await lockSlug(folder, "a")).toBeUndefined();
    expect(await holderOf(folder, "a")).toBe(process.ppid);
  });

  it.each([
    ["a dead process", `${deadPid()}\n1`],
    ["a PID that another program has now", `${LIVE_PID}\n1`],
    ["a PID with no start time", LIVE_PID],
    ["an earlier run of this process", OWN_PID],
    ["nothing", ""],
    ["a process group", "-1"],
    ["a number that is no PID", "9".repeat(30)],
  ])("that names %s is taken over", async (_, text) => {
    const folder = outputFolder({ [LOCK]: text });
    expect(await holderOf(folder, "a")).toBeUndefined();
    expect(await lockSlug(folder, "a")).toBeDefined();
    expect(await folder.read(LOCK)).toMatch(new RegExp(`^${OWN_PID}\\n.`));
    expect(await folder.list("runs/a")).toEqual([".lock"]);
  });

  it("of this process holds only while its run is active", async () => {
    const folder = outputFolder();
    const lock = await lockSlug(folder, "a");
    expect(await lockSlug(folder, "a")).toBeUndefined();
    expect(await holderOf(folder, "a")).toBe(process.pid);
    await lock?.abandon();
    expect(await lockSlug(folder, "a")).toBeDefined();
  });

  it("is left to a live process that is taking it over, and not to a dead one", async () => {
    const takenOverBy = (pid: string) => outputFolder({ [LOCK]: deadPid(), [`${LOCK}-takeover`]: pid });
    expect(await lockSlug(takenOverBy(LIVE_LOCK), "a")).toBeUndefined();
    expect(await lockSlug(takenOverBy(deadPid()), "a")).toBeDefined();
  });

  it.each([
    ["finished", undefined],
    ["paused", ""],
    ["failed", ""],
    ["cancelled", ""],
  ] as const)(
    "is removed on clean completion only, and names no process once a run is at rest: %s",
    async (status, left) => {
      const folder = outputFolder();
      await record(folder, aRun({ slug: "a", status }));
      expect(await folder.read(LOCK)).toBe(left);
      expect(await holderOf(folder, "a")).toBeUndefined();
    },
  );
});

describe("a busy slug", () => {
  it("gives each of twenty new runs a slug of its own", async () => {
    const folder = outputFolder({ [LOCK]: LIVE_LOCK });
    const claims = await Promise.all(
      Array.from({ length: 20 }, () => acquireSlug(folder, aRun({ slug: "a" }), true)),
    );
    expect(new Set(claims.map(({ run }) => run.slug))).toEqual(
      new Set(claims.map((_, index) => `a-${index + 2}`)),
    );
    expect(await folder.read(LOCK)).toBe(LIVE_LOCK);
  });

  it("refuses a resume, and names the holder", async () => {
    await expect(record(outputFolder({ [LOCK]: LIVE_LOCK }), aRun({ slug: "a" }), false)).rejects.toThrow(
      `process ${LIVE_PID}`,
    );
  });
});
