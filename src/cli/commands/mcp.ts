import type { ServerSetup } from "../../mcp/tool";
import { connect, limitsOf } from "../connection/connect-from-flags";
import { EXIT } from "../exit";
import { openProject, openRun, projectOfChanges, type ProjectOptions } from "../open-project";
import type { ConnectionOptions } from "../options";
import { interruptSignal } from "../terminal";

export async function mcp(options: ConnectionOptions & ProjectOptions): Promise<number> {
  const setup = await serverSetup(options);
  const { serveStdio } = await import("../../mcp/server");
  await serveStdio(setup, interruptSignal());
  return EXIT.ok;
}

export async function serverSetup(options: ConnectionOptions & ProjectOptions): Promise<ServerSetup> {
  const start = (await projectOfChanges(options)).workspace.root;
  const { root: outer } = (await openProject(options)).workspace;
  return {
    start,
    isPinned: options.workspace !== undefined,
    async open(folder) {
      const located = [start, outer].includes(folder) ? options : { ...options, workspace: folder };
      return {
        projects: { files: await openProject(located), changes: await projectOfChanges(located) },
        openRun: (slug, find) => openRun(slug, located, find),
      };
    },
    connect: (run) => connect(run, options),
    limits: limitsOf(options),
  };
}
