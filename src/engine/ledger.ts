/** Keeps a run within its cost limit, though several of its requests are under way at once. */
export class Ledger {
  private readonly underWay = new Map<Promise<unknown>, number>();

  constructor(
    private readonly limit: number,
    private readonly spent: () => number,
  ) {}

  /**
   * Makes the request if its expected cost fits, and gives undefined if it does not. When it would fit but for
   * the others under way, it waits to learn what they really cost. `request` must record its cost itself.
   */
  async afford<T>(expected: number, request: () => Promise<T>): Promise<T | undefined> {
    while (this.spent() + this.reserved() + expected > this.limit) {
      if (this.underWay.size === 0) return undefined;
      await Promise.race(this.underWay.keys());
    }
    const made: Promise<T> = request().finally(() => this.underWay.delete(made));
    this.underWay.set(made, expected);
    return made;
  }

  private reserved(): number {
    return [...this.underWay.values()].reduce((sum, cost) => sum + cost, 0);
  }
}
