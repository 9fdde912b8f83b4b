import type { TextStat } from "../../protocol/types.ts";
import type { CursorReader } from "../cursors.ts";
import { childrenOf, parentsOf } from "./misc_info.ts";

/** Reaches some texts and all below them, each once, many at a time and in no promised order. */
export class TreeWalk {
  /** Reached but not taken. The deepest are last and are taken first, which keeps the list short. */
  readonly waiting: number[];
  readonly #roots: Set<number>;
  /** The texts that must not be added when a link leads to them, besides the roots. */
  readonly #reached: Set<number>;

  constructor(roots: number[], cursor: CursorReader | undefined) {
    this.#roots = new Set(roots);
    this.waiting = cursor?.numbers() ?? [...this.#roots].reverse();
    this.#reached = new Set([...this.waiting, ...cursor?.numbers() ?? []]);
  }

  /** Call it only when every text that was taken has been passed to `addChildren`. */
  save(): number[] {
    const finished = this.#reached.difference(new Set(this.waiting));
    return [this.waiting.length, ...this.waiting, finished.size, ...finished];
  }

  take(count: number): number[] {
    return this.waiting.splice(-count).reverse();
  }

  /** Continues below a text that was taken. `stat` is `null` if it cannot be read. */
  addChildren(textNo: number, stat: TextStat | null): void {
    if (!stat) return;
    // No other link leads to a text with one parent, so it need not be remembered.
    if (parentsOf(stat).length <= 1) this.#reached.delete(textNo);
    for (const child of childrenOf(stat)) {
      if (this.#reached.has(child) || this.#roots.has(child)) continue;
      this.#reached.add(child);
      this.waiting.push(child);
    }
  }
}
