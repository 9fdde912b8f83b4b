import type { TextStat } from "../../protocol/types.ts";
import { ConflictError } from "../errors.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader } from "./cursor.ts";
import { childrenOf, parentsOf } from "./links.ts";
import { Guesser, type Leads, type Scouts } from "./scouts.ts";
import type { PagedWalk, Step } from "./walk_page.ts";

/** A cursor holds the nearest forks. Those above them are found again by climbing. */
const MOST_SAVED_FORKS = 100;

/** After this many texts with several parents, such a text is entered only from its first. */
const MOST_JOINS = 500;

/** A text, and how far below the top it is. */
interface Level {
  textNo: number;
  depth: number;
}

/** A text whose children are not all walked. */
interface Fork extends Level {
  /** The next child, and its index, which shifts if another child is added or deleted. */
  next: number;
  index: number;
  /** Absent until a fork from a cursor is needed. */
  children?: number[];
}

const downwards: Leads = (_textNo, stat) => childrenOf(stat);

/** A text and all below it, each once: depth first, and footnotes before comments. */
export class ThreadWalk implements PagedWalk {
  /** The depth of each text that has been taken. */
  readonly depths: Map<number, number> = new Map();
  readonly #kom: Kom;
  readonly #scouts: Scouts;
  readonly #guessAbove: Guesser;
  readonly #guessBelow: Guesser;
  readonly #top: number;
  #deepest = 0;
  #forks: Fork[];
  /** Only a text with several parents can be reached twice. This says which of them led to it. */
  #joins = new Map<number, number>();
  /** The forks above this text were left out of a cursor. */
  #cut: Level = { textNo: 0, depth: 0 };

  /** Starts at `top`, or from a cursor. */
  constructor(kom: Kom, scouts: Scouts, from: number | CursorReader) {
    this.#kom = kom;
    this.#scouts = scouts;
    this.#guessAbove = new Guesser(kom, "older");
    this.#guessBelow = new Guesser(kom, "newer");
    if (typeof from === "number") {
      this.#top = from;
      this.#forks = [{ textNo: 0, depth: -1, next: from, index: 0, children: [from] }];
      return;
    }
    const level = (): Level => ({ textNo: from.number(), depth: from.number() });
    this.#top = from.number();
    this.#cut = level();
    this.#joins = new Map(from.list(MOST_JOINS, () => [from.number(), from.number()]));
    this.#forks = from.list(
      MOST_SAVED_FORKS,
      () => ({ ...level(), next: from.number(), index: from.number() }),
    );
    scouts.send(this.#forks.map(({ textNo }) => textNo).reverse());
    scouts.send(this.#forks.map(({ next }) => next).reverse(), downwards);
  }

  save(): number[] {
    const forks = this.#forks.slice(-MOST_SAVED_FORKS);
    const cut = forks.length < this.#forks.length ? forks[0] : this.#cut;
    return [
      this.#top,
      cut.textNo,
      cut.depth,
      this.#joins.size,
      ...[...this.#joins].flat(),
      forks.length,
      ...forks.flatMap(({ textNo, depth, next, index }) => [textNo, depth, next, index]),
    ];
  }

  async step(): Promise<Step> {
    const fork = this.#forks.at(-1);
    if (!fork) return this.#cut.depth === 0 ? "end" : await this.#climbBack();
    if (!fork.children) await this.#reopen(fork);
    const textNo = fork.children![fork.index];
    const stat = textNo === undefined ? null : await this.#kom.textStat(textNo);
    if (stat && this.#mayEnter(textNo, stat, fork)) {
      if (fork.depth > this.#deepest) {
        this.#deepest = fork.depth;
        await this.#guessBelow.reached(textNo, stat);
      }
      return { take: () => this.#enter(textNo, stat, fork) };
    }
    this.#passChild(fork);
    return "nearer";
  }

  #mayEnter(textNo: number, stat: TextStat, fork: Fork): boolean {
    if (textNo === this.#top) return fork.depth < 0;
    if (this.#joins.has(textNo)) return false;
    return this.#joins.size < MOST_JOINS || parentsOf(stat)[0] === fork.textNo;
  }

  #enter(textNo: number, stat: TextStat, fork: Fork): number {
    const parents = parentsOf(stat);
    if (parents.length > 1 && this.#joins.size < MOST_JOINS) {
      this.#joins.set(textNo, Math.max(parents.indexOf(fork.textNo), 0));
    }
    this.#passChild(fork);
    this.#open({ textNo, depth: fork.depth + 1 }, childrenOf(stat), 0);
    this.depths.set(textNo, fork.depth + 1);
    return textNo;
  }

  #open(level: Level, children: number[], index: number): void {
    if (index >= children.length) return;
    this.#forks.push({ ...level, children, index, next: children[index] });
    this.#scouts.send(children.slice(index), downwards);
  }

  async #reopen(fork: Fork): Promise<void> {
    const stat = await this.#kom.textStat(fork.textNo);
    const children = fork.children = stat ? childrenOf(stat) : [];
    if (children.includes(fork.next)) fork.index = children.indexOf(fork.next);
    // It is deleted, and earlier ones may be too. Comments are nearly always in order of age.
    else fork.index = children.slice(0, fork.index).findLastIndex((child) => child < fork.next) + 1;
    this.#scouts.send(children.slice(fork.index), downwards);
  }

  #passChild(fork: Fork): void {
    fork.next = fork.children![++fork.index];
    if (fork.next === undefined) this.#forks.pop();
  }

  async #climbBack(): Promise<Step> {
    const { textNo, depth } = this.#cut;
    const stat = await this.#kom.textStat(textNo);
    if (stat) await this.#guessAbove.reached(textNo, stat);
    const parent = stat && parentsOf(stat)[this.#joins.get(textNo) ?? 0];
    const parentStat = parent && await this.#kom.textStat(parent);
    if (!parentStat) {
      throw new ConflictError(
        "The way back to the top of the thread is gone. Read it from the start.",
      );
    }
    const children = childrenOf(parentStat);
    this.#cut = { textNo: parent, depth: depth - 1 };
    this.#open(this.#cut, children, children.indexOf(textNo) + 1);
    return "nearer";
  }
}
