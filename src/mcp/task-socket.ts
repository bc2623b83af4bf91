import { once } from "node:events";
import { lstat, mkdir, rm } from "node:fs/promises";
import { createServer, request, type IncomingMessage } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import * as z from "zod";
import type { AgentAnswer } from "../runner/agent";
import { messageOf } from "../util/input-error";

// Codex starts a server for each subagent, so a task is often taken in another process than the one that runs its
// review. Each review therefore serves its tasks on a local socket, in a folder that only the user can enter.

const Answer = z.object({ text: z.string(), isError: z.boolean() });

/** Serves one review's tasks, and returns the function that ends this. */
export async function serveTasks(
  review: string,
  answer: (message: unknown) => Promise<AgentAnswer>,
): Promise<() => Promise<void>> {
  const server = createServer((incoming, response) => {
    void json(incoming)
      .then(answer)
      .catch((error: unknown) => ({ text: messageOf(error), isError: true }))
      .then((result) => response.end(JSON.stringify(result)));
  });
  try {
    await mkdir(folderOf(review), { mode: 0o700 });
    await once(server.listen(socketOf(review)), "listening");
  } catch (error) {
    throw new Error(
      `Tasks cannot be offered in ${tmpdir()} (${messageOf(error)}). Set TMPDIR to another folder.`,
      {
        cause: error,
      },
    );
  }
  return () => {
    server.close();
    return rm(folderOf(review), { recursive: true, force: true });
  };
}

/** Sends a message to the review whose id ends a task's id or a ticket. Undefined if that review is not running. */
export async function askReview(taskOrTicket: string, message: object): Promise<AgentAnswer | undefined> {
  const review = /-([\da-f]{8})$/.exec(taskOrTicket)?.[1];
  const folder = review && (await lstat(folderOf(review)).catch(() => undefined));
  // Once a review has ended, another user could make a folder of its name.
  if (!review || !folder || folder.uid !== (process.getuid?.() ?? folder.uid)) return undefined;
  const sent = request({ socketPath: socketOf(review), method: "POST", agent: false }).end(
    JSON.stringify(message),
  );
  return once(sent, "response").then(
    async ([response]) => Answer.parse(await json(response as IncomingMessage)),
    () => undefined,
  );
}

function folderOf(review: string): string {
  return join(tmpdir(), `miroprism-${review}`);
}

function socketOf(review: string): string {
  return process.platform === "win32" ? `\\\\.\\pipe\\miroprism-${review}` : join(folderOf(review), "tasks");
}
