/** A task's place at the gate. */
export interface Turn {
  /** Its prefix is in the cache, so that all the others may start. */
  open(): void;
  /** Its request ended without a response, so that the next in line leads. */
  pass(): void;
}

/**
 * Requests that start together all miss the cache, and each pays for the whole prefix. So one task goes
 * first, and the rest follow when its response begins.
 */
export class CacheGate {
  private state: "free" | "led" | "open" = "free";
  private readonly waiting: (() => void)[] = [];

  async enter(): Promise<Turn> {
    if (this.state === "led") await new Promise<void>((resolve) => this.waiting.push(resolve));
    else if (this.state === "free") this.state = "led";

    let leading = this.state === "led";
    return {
      open: () => {
        this.state = "open";
        for (const admit of this.waiting.splice(0)) admit();
      },
      pass: () => {
        if (!leading || this.state === "open") return;
        leading = false;
        const admit = this.waiting.shift();
        if (admit) admit();
        else this.state = "free";
      },
    };
  }
}
