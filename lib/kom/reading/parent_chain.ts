import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader } from "../cursors.ts";
import { parentsOf } from "../texts/misc_info.ts";
import { NeighbourPrefetcher } from "./prefetch.ts";

/**
 * Goes up from a text, by each one's first parent. It ends at a text that has no parent, or whose
 * parents are all below it in a cycle.
 *
 * A parent is older than its comment unless it was linked afterwards. So every cycle has a peak, a
 * text that is newer than those on both sides of it, and only the peaks need to be remembered.
 */
export class ParentChain {
  readonly #kom: Kom;
  readonly #neighbours: NeighbourPrefetcher;
  readonly #peaks: number[];
  #top: number;

  constructor(kom: Kom, from: number, peaks: number[] = []) {
    this.#kom = kom;
    this.#neighbours = new NeighbourPrefetcher(kom, "older");
    this.#top = from;
    this.#peaks = peaks;
  }

  static restore(kom: Kom, cursor: CursorReader): ParentChain {
    return new ParentChain(kom, cursor.number(), cursor.numbers());
  }

  save(): number[] {
    return [this.#top, this.#peaks.length, ...this.#peaks];
  }

  /** The highest text reached. */
  get top(): number {
    return this.#top;
  }

  /** Goes up to the first readable parent that `includes` takes, and says whether there was one. */
  async step(includes: (textNo: number, stat: TextStat) => boolean = () => true): Promise<boolean> {
    const peaks = this.#peaks;
    const stat = await this.#kom.textStat(this.#top);
    if (!stat) return false;
    await this.#neighbours.reached(this.#top, stat);
    const parents = parentsOf(stat).filter((no) => no !== this.#top && !peaks.includes(no));
    const stats = await Promise.all(parents.map((parent) => this.#kom.textStat(parent)));
    const parent = parents.find((textNo, index) => stats[index] && includes(textNo, stats[index]));
    if (parent === undefined) return false;
    if (parent > this.#top) {
      if (peaks.at(-1) === this.#top) peaks.pop();
      peaks.push(parent);
    }
    this.#top = parent;
    return true;
  }
}
