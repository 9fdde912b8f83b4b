import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader } from "./cursor.ts";
import { parentsOf } from "./links.ts";
import { Guesser } from "./scouts.ts";

const MOST_PEAKS = 64;

/**
 * A way up from a text, by each one's first parent. It ends at a text that has no parent, or whose
 * parents are all below it in a cycle.
 *
 * To know a cycle it need not remember the way. A parent is older than its comment unless it was
 * linked afterwards, so every cycle has a peak, a text newer than those on both sides of it.
 */
export class Climb {
  readonly #kom: Kom;
  readonly #guesser: Guesser;
  readonly #peaks: number[];
  #at: number;

  constructor(kom: Kom, from: number, peaks: number[] = []) {
    this.#kom = kom;
    this.#guesser = new Guesser(kom, "older");
    this.#at = from;
    this.#peaks = peaks;
  }

  static restore(kom: Kom, cursor: CursorReader): Climb {
    return new Climb(kom, cursor.number(), cursor.list(MOST_PEAKS, () => cursor.number()));
  }

  save(): number[] {
    return [this.#at, this.#peaks.length, ...this.#peaks];
  }

  /** The highest text reached. */
  get at(): number {
    return this.#at;
  }

  /** Goes up to the first readable parent that `includes` takes, and says whether there was one. */
  async step(includes: (textNo: number, stat: TextStat) => boolean = () => true): Promise<boolean> {
    const peaks = this.#peaks;
    const stat = await this.#kom.textStat(this.#at);
    if (!stat) return false;
    await this.#guesser.reached(this.#at, stat);
    const isRising = peaks.at(-1) === this.#at;
    const mayRise = isRising || peaks.length < MOST_PEAKS;
    const parents = parentsOf(stat).filter((parent) =>
      !peaks.includes(parent) && (parent < this.#at || parent > this.#at && mayRise)
    );
    const stats = await Promise.all(parents.map((parent) => this.#kom.textStat(parent)));
    const parent = parents.find((textNo, index) => stats[index] && includes(textNo, stats[index]));
    if (parent === undefined) return false;
    if (parent > this.#at) peaks[peaks.length - Number(isRising)] = parent;
    this.#at = parent;
    return true;
  }
}
