import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader } from "../cursors.ts";
import { childrenOf, parentsOf } from "../texts/misc_info.ts";
import { type LinkPrefetcher, type LinksToFollow, NeighbourPrefetcher } from "./prefetch.ts";
import type { PagedWalk, Step } from "./walk_page.ts";

/** How many of a cursor's forks have their statuses fetched at once. */
const FORKS_AT_ONCE = 100;

/** A text whose children are not all walked. */
interface Fork {
  textNo: number;
  depth: number;
  /** The next child, and its index, which shifts if another child is added or deleted. */
  next: number;
  index: number;
  /** Absent until a fork from a cursor is needed. */
  children?: number[];
}

const downwards: LinksToFollow = (_textNo, stat) => childrenOf(stat);

/** A text and all below it, each once: depth first, and footnotes before comments. */
export class ThreadWalk implements PagedWalk {
  /** The depth of each text that has been taken. */
  readonly depths: Map<number, number> = new Map();
  readonly #kom: Kom;
  readonly #links: LinkPrefetcher;
  readonly #neighbours: NeighbourPrefetcher;
  readonly #forks: Fork[];
  /** The taken texts that can be reached again: the top, and those with several parents. */
  readonly #taken: Set<number>;
  #deepest = 0;

  /** Starts at a text, or from a cursor. */
  constructor(kom: Kom, links: LinkPrefetcher, from: number | CursorReader) {
    this.#kom = kom;
    this.#links = links;
    this.#neighbours = new NeighbourPrefetcher(kom, "newer");
    if (typeof from === "number") {
      this.#taken = new Set();
      this.#forks = [{ textNo: 0, depth: -1, next: from, index: 0, children: [from] }];
      return;
    }
    this.#taken = new Set(from.numbers());
    this.#forks = from.list(() => (
      { textNo: from.number(), depth: from.number(), next: from.number(), index: from.number() }
    ));
  }

  save(): number[] {
    return [
      this.#taken.size,
      ...this.#taken,
      this.#forks.length,
      ...this.#forks.flatMap(({ textNo, depth, next, index }) => [textNo, depth, next, index]),
    ];
  }

  async step(): Promise<Step> {
    const fork = this.#forks.at(-1);
    if (!fork) return "end";
    const children = fork.children ?? await this.#reopen(fork);
    const textNo = children[fork.index];
    const isNew = textNo !== undefined && !this.#taken.has(textNo);
    const stat = isNew ? await this.#kom.textStat(textNo) : null;
    if (!stat) {
      this.#passChild(fork);
      return "moved";
    }
    if (fork.depth > this.#deepest) {
      this.#deepest = fork.depth;
      await this.#neighbours.reached(textNo, stat);
    }
    return { take: () => this.#take(textNo, stat, fork) };
  }

  #take(textNo: number, stat: TextStat, fork: Fork): number {
    const depth = fork.depth + 1;
    if (depth === 0 || parentsOf(stat).length > 1) this.#taken.add(textNo);
    this.#passChild(fork);
    const children = childrenOf(stat);
    if (children.length > 0) {
      this.#forks.push({ textNo, depth, children, index: 0, next: children[0] });
      this.#links.add(children, downwards);
    }
    this.depths.set(textNo, depth);
    return textNo;
  }

  async #reopen(fork: Fork): Promise<number[]> {
    if (!this.#links.has(fork.textNo)) {
      const nearest = this.#forks.slice(-FORKS_AT_ONCE).reverse();
      this.#links.add(nearest.map(({ textNo }) => textNo));
      this.#links.add(nearest.map(({ next }) => next), downwards);
    }
    const stat = await this.#kom.textStat(fork.textNo);
    const children = stat ? childrenOf(stat) : [];
    if (children.includes(fork.next)) fork.index = children.indexOf(fork.next);
    // It is deleted, and earlier ones may be too. Comments are nearly always in order of age.
    else fork.index = children.slice(0, fork.index).findLastIndex((child) => child < fork.next) + 1;
    this.#links.add(children.slice(fork.index), downwards);
    fork.children = children;
    return children;
  }

  #passChild(fork: Fork): void {
    fork.next = fork.children![++fork.index];
    if (fork.next === undefined) this.#forks.pop();
  }
}
