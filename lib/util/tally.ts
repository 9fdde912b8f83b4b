/** Counts work that is under way, and tells when there is none. */
export class Tally {
  #count = 0;
  #emptied: PromiseWithResolvers<void> | undefined;

  begin(): void {
    this.#count++;
  }

  end(): void {
    if (--this.#count > 0) return;
    this.#emptied?.resolve();
    this.#emptied = undefined;
  }

  /** Resolves when all that has begun has ended. */
  empty(): Promise<void> {
    return this.#count === 0
      ? Promise.resolve()
      : (this.#emptied ??= Promise.withResolvers()).promise;
  }
}
