import type { ServerSetup } from "../../mcp/tools";
import { connect, limitsOf } from "../connection/connect-from-flags";
import { EXIT } from "../exit";
import { openProject, openRun, projectOfChanges, type ProjectOptions } from "../open-project";
import type { ConnectionOptions } from "../options";
import { interruptSignal } from "../terminal";

export async function mcp(options: ConnectionOptions & ProjectOptions): Promise<number> {
  const setup: ServerSetup = {
    projects: { files: await openProject(options), changes: await projectOfChanges(options) },
    openRun: (slug, find) => openRun(slug, options, find),
    connect: (run) => connect(run, options),
    limits: limitsOf(options),
  };
  const { serve } = await import("../../mcp/server");
  await serve(setup, interruptSignal());
  return EXIT.ok;
}
