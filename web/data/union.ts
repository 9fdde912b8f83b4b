/** The numbers that are in any of some lists. Only the lists that have been replaced are gone through. */
export class Union {
  /** How many of the lists hold each number. */
  readonly #counts = new Map<number, number>();
  #lists = new Set<number[]>();

  /** What it gives is good until the next call. */
  of(lists: number[][]): Pick<ReadonlySet<number>, "size" | "has"> {
    const before = this.#lists;
    this.#lists = new Set(lists);
    for (const list of this.#lists) if (!before.delete(list)) this.#count(list, 1);
    for (const list of before) this.#count(list, -1);
    return { size: this.#counts.size, has: (number) => this.#counts.has(number) };
  }

  #count(list: number[], step: number): void {
    for (const number of list) {
      const count = (this.#counts.get(number) ?? 0) + step;
      if (count > 0) this.#counts.set(number, count);
      else this.#counts.delete(number);
    }
  }
}
