import { LRUCache } from "lru-cache";
import type { Deadline } from "../util/deadline.ts";
import { Turns } from "../util/turns.ts";

const LARGE = 64 * 1024;

/** With no more calls than this under way there is no crowd, and calls are not compared. */
export const FEW_CALLS = 32;

/** How many more may make the same call before one of them has learned the size of its reply. */
export const SAME_CALLS_AT_ONCE = 32;

/** The others wait no longer than this, since those who went first may have lost their links. */
const LONGEST_WAIT_MS = 1000;

/** A call that is never answered stays counted, so the count starts afresh at this many. */
const MOST_COUNTED = 16_384;

interface SameCalls {
  count: number;
  /** Wakes those who wait, with whether there was an answer. */
  wake?(isAnswered: boolean): void;
  woken?: Promise<boolean>;
}

/** A reply's size is known only once it has been gathered, so few connections may gather at once. */
export class LargeReplies {
  readonly tiers: readonly { above: number; turns: Turns }[] = [
    { above: LARGE, turns: new Turns(32) },
    { above: 1024 * 1024, turns: new Turns(1) },
  ];
  readonly #sizes = new LRUCache<string, number>({ max: 1024 });
  readonly #unanswered = new Map<string, SameCalls>();
  /** About how many calls are under way. One that is lost stays counted, which does no harm. */
  #underWay = 0;

  /**
   * Counts a call that is about to be made. `line` is its wire form. The server answers nobody else
   * while it writes hundreds of large replies, so if many have just made the same call, this gives a
   * promise to wait for. That says whether one of them was answered.
   */
  admit(line: string): Promise<boolean> | undefined {
    if (++this.#underWay <= FEW_CALLS) return undefined;
    if (this.#unanswered.size >= MOST_COUNTED) this.#unanswered.clear();
    const same = this.#unanswered.getOrInsert(line, { count: 0 });
    if (++same.count <= SAME_CALLS_AT_ONCE) return undefined;
    return same.woken ??= new Promise((resolve) => {
      const timer = setTimeout(() => same.wake!(false), LONGEST_WAIT_MS);
      same.wake = (isAnswered) => {
        clearTimeout(timer);
        this.#unanswered.delete(line);
        resolve(isAnswered);
      };
    });
  }

  /** Gives a promise to wait for if `admit` holds the call back. It ends by the deadline. */
  afterCrowd(line: string, deadline: Deadline): Promise<unknown> | undefined {
    return this.admit(line)?.then((isAnswered) =>
      isAnswered || performance.now() > deadline || this.afterCrowd(line, deadline)
    );
  }

  /** Notes that a call was answered, and remembers the size of its reply if that was large. */
  note(line: string, size: number): void {
    if (size > LARGE) this.#sizes.set(line, size);
    if (this.#underWay > 0) this.#underWay--;
    if (this.#unanswered.size === 0) return;
    this.#unanswered.get(line)?.wake?.(true);
    this.#unanswered.delete(line);
  }

  /** The size that the same call's reply once had, if that was large, and otherwise 0. */
  expectedSize(line: string): number {
    return this.#sizes.size > 0 && this.#sizes.get(line) || 0;
  }
}

/** One connection's places among those that gather large replies. */
export class Gathering {
  readonly #tiers: LargeReplies["tiers"];
  /** One for each tier that it has entered. */
  readonly #endTurns: (() => void)[] = [];

  constructor(shared: LargeReplies | undefined) {
    this.#tiers = shared?.tiers ?? [];
  }

  /** Whether a reply of this size needs another place before more of it is read. */
  outgrows(size: number): boolean {
    return size > this.#tiers[this.#endTurns.length]?.above;
  }

  /** Waits for the places that it needs. Meanwhile the rest of the reply stays with the server. */
  async growTo(size: number): Promise<void> {
    while (this.outgrows(size)) {
      this.#endTurns.push(await this.#tiers[this.#endTurns.length].turns.take());
    }
  }

  /** The reply is whole, or will never be. */
  finish(): void {
    while (this.#endTurns.length > 0) this.#endTurns.pop()!();
  }
}
