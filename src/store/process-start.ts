import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";

/** When a process started, in a form that is only good for comparing. Undefined if there is no such process. */
export async function startTimeOf(pid: number): Promise<string | undefined> {
  const time = await (process.platform === "linux" ? fromProc(pid) : fromProgram(pid)).catch(() => "");
  return time === "" ? undefined : time;
}

/** The start is counted from the boot. The fields follow the program's name, which may hold spaces and brackets. */
async function fromProc(pid: number): Promise<string> {
  const stat = await readFile(`/proc/${pid}/stat`, "utf8");
  const [state, ...fields] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return state === "Z" ? "" : (fields[18] ?? "");
}

async function fromProgram(pid: number): Promise<string> {
  const [program, args] =
    process.platform === "win32"
      ? ["powershell", ["-NoProfile", "-Command", `(Get-Process -Id ${pid}).StartTime.ToFileTimeUtc()`]]
      : ["ps", ["-o", "lstart=", "-p", String(pid)]];
  const env = { ...process.env, LC_ALL: "C", TZ: "UTC" };
  return (await promisify(execFile)(program, args, { env, windowsHide: true })).stdout.trim();
}
