/** For each server, the end of the last turn that was asked for. All the reviews of this process share it. */
const lastTurns = new Map<string, Promise<unknown>>();

/** Runs `work` after the server's earlier work has ended, or at once when the signal fires. */
export function inTurn<T>(endpoint: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  const server = new URL(endpoint).origin;
  const earlier = lastTurns.get(server) ?? Promise.resolve();
  const turn = new Promise<void>((resolve) => {
    const start = (): void => {
      signal.removeEventListener("abort", start);
      resolve();
    };
    signal.addEventListener("abort", start);
    void (signal.aborted ? Promise.resolve() : earlier).then(start);
  }).then(work);
  lastTurns.set(
    server,
    Promise.allSettled([earlier, turn]).then(() => undefined),
  );
  return turn;
}
