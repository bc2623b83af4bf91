/** A task's time limit. It is paused while the task waits for the cost limiter or in a server's queue. */
export class Countdown {
  private readonly expiry = new AbortController();
  readonly signal = this.expiry.signal;
  private running: { timer: NodeJS.Timeout; deadline: number } | undefined;

  constructor(private leftMs: number) {}

  get remainingMs(): number {
    return this.running ? this.running.deadline - Date.now() : this.leftMs;
  }

  start(): void {
    if (this.leftMs === Infinity) return;
    this.running ??= {
      timer: setTimeout(() => this.expiry.abort(), this.leftMs),
      deadline: Date.now() + this.leftMs,
    };
  }

  /** Gives back time that was spent waiting. */
  extend(ms: number): void {
    this.stop();
    this.leftMs += ms;
    this.start();
  }

  stop(): void {
    this.leftMs = Math.max(0, this.remainingMs);
    clearTimeout(this.running?.timer);
    this.running = undefined;
  }
}
