import { atDeadline, type Deadline } from "./deadline.ts";

interface Queue {
  running: number;
  waiting: Set<() => void>;
  /** Those of the waiting who may go ahead of the others, the latest last. */
  mayGoAhead: (() => void)[];
  wentAhead: boolean;
}

/** Lets only so many of those who share a key go at a time, in the order that they came. */
export class Turns<Key = void> {
  /** A key is here while someone has a turn. */
  readonly #queues = new Map<Key, Queue>();

  constructor(readonly atOnce: number = 1) {}

  /** How many have a turn with this key, or wait for one. */
  countFor(key: Key): number {
    const queue = this.#queues.get(key);
    return queue ? queue.running + queue.waiting.size : 0;
  }

  /**
   * Waits for a turn, and gives the function that ends it. At the deadline it gives `undefined`, and
   * leaves nothing behind. Every other turn goes to the latest who `mayGoAhead`, if there is one.
   */
  take(key: Key, deadline: Deadline, mayGoAhead = false): Promise<(() => void) | undefined> {
    const queue = this.#queues
      .getOrInsert(key, { running: 0, waiting: new Set(), mayGoAhead: [], wentAhead: false });
    const endTurn = (): void => {
      const [first] = queue.waiting;
      const startNext = (queue.wentAhead = !queue.wentAhead) && queue.mayGoAhead.at(-1) || first;
      if (startNext) startNext();
      else if (--queue.running === 0) this.#queues.delete(key);
    };
    if (queue.running < this.atOnce) {
      queue.running++;
      return Promise.resolve(endTurn);
    }
    return new Promise((resolve) => {
      const leave = (turn?: () => void): void => {
        cancel();
        queue.waiting.delete(start);
        if (mayGoAhead) queue.mayGoAhead.splice(queue.mayGoAhead.indexOf(start), 1);
        resolve(turn);
      };
      const start = (): void => leave(endTurn);
      const cancel = atDeadline(deadline, leave);
      queue.waiting.add(start);
      if (mayGoAhead) queue.mayGoAhead.push(start);
    });
  }

  /** Runs `work` in its turn, however long that takes to come. */
  async run<T>(key: Key, work: () => Promise<T>, mayGoAhead?: boolean): Promise<T> {
    const endTurn = await this.take(key, Infinity, mayGoAhead);
    return await work().finally(endTurn);
  }
}
