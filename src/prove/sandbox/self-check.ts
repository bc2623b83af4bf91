import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { quote } from "@anthropic-ai/sandbox-runtime/dist/utils/shell-quote.js";
import { InputError } from "../../util/input-error";
import type { Confine, View } from "./confine";
import { runCommand } from "./run-command";

/** What bash itself adds to an environment. */
const SHELL_VARIABLES = ["PWD", "OLDPWD", "SHLVL", "_"];

/**
 * Tries what the sandbox must block, on files and servers made for the purpose in `folder`, and rejects with an
 * InputError unless all of it fails. The view's writable folders must be throwaway ones.
 */
export async function checkSandbox(confine: Confine, view: View, folder: string): Promise<void> {
  const marker = randomUUID();
  const [outside, shown] = [join(folder, "outside"), join(folder, "shown")];
  const inside = join(view.folder, "shown");
  await mkdir(shown);
  await writeFile(outside, "");
  const writable = view.mounts.filter((mount) => mount.writable);
  for (const { source } of writable) await writeFile(join(source, marker), "");

  const reached = new Set<string>();
  const serve = (name: string): ReturnType<typeof createServer> =>
    createServer((socket) => {
      reached.add(name);
      socket.destroy();
    });
  const loopback = serve("the network").listen(0, "127.0.0.1");
  // The socket can be seen from inside, so only the filter on system calls keeps a command from it.
  const unix = serve("Unix sockets").listen(join(shown, "s"));
  try {
    await Promise.all([once(loopback, "listening"), once(unix, "listening")]);
    const { port } = loopback.address() as AddressInfo;
    const script = [
      `socat -V >/dev/null || exit`,
      `socat -u TCP:127.0.0.1:${port} -`,
      `socat -u UNIX-CONNECT:shown/s -`,
      `touch ${quote([`${outside}-written`, join(inside, "written")])}`,
      `cat ${quote([outside])} && echo "open: reading other files"`,
      // Each of these is there only if a folder of ours covers the user's.
      ...writable.map(
        ({ target }) => `rm ${quote([join(target, marker)])} || echo "open: the user's folders"`,
      ),
      `compgen -e | sed 's/^/variable: /'`,
    ].join("\n");
    const mounts = [...view.mounts, { source: shown, target: inside }];
    const { exitCode, output } = await runCommand(confine, { ...view, mounts }, script, { seconds: 30 });
    if (exitCode !== 0) {
      throw new InputError(
        `Prove could not check its sandbox, so it ran nothing. Install socat in /usr/bin, and try again.\n${output}`,
      );
    }

    const printed = (label: string): string[] => output.match(new RegExp(`(?<=^${label}: ).*`, "gm")) ?? [];
    for (const opening of printed("open")) reached.add(opening);
    if ([`${outside}-written`, join(shown, "written")].some(existsSync)) reached.add("writing other files");
    const allowed = [...SHELL_VARIABLES, ...Object.keys(view.environment)];
    if (printed("variable").some((name) => !allowed.includes(name))) reached.add("the environment");
  } finally {
    loopback.close();
    unix.close();
  }
  if (reached.size === 0) return;
  throw new InputError(
    `Prove ran nothing, because its sandbox does not block ${[...reached].join(", ")} on this machine. Install your system's own bubblewrap package, and try again.`,
  );
}
