import { atDeadline, type Deadline } from "./deadline.ts";

/** Lets only so many of those who share a key go at a time, in the order that they came. */
export class Turns<Key = void> {
  /** A key is here while someone has a turn. */
  readonly #queues = new Map<Key, { running: number; waiting: Set<() => void> }>();

  constructor(readonly atOnce: number = 1) {}

  /** How many are waiting for this key. */
  waitingFor(key: Key): number {
    return this.#queues.get(key)?.waiting.size ?? 0;
  }

  /**
   * Waits for a turn, and gives the function that ends it. At the deadline it gives `undefined`, and
   * leaves nothing behind, however long the present turns last.
   */
  take(key: Key, deadline: Deadline): Promise<(() => void) | undefined> {
    const queue = this.#queues.get(key) ?? { running: 0, waiting: new Set() };
    this.#queues.set(key, queue);
    const endTurn = (): void => {
      const [startNext] = queue.waiting;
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
        resolve(turn);
      };
      const start = (): void => leave(endTurn);
      const cancel = atDeadline(deadline, leave);
      queue.waiting.add(start);
    });
  }

  /** Runs `work` in its turn, however long that takes to come. */
  async run<T>(key: Key, work: () => Promise<T>): Promise<T> {
    const endTurn = await this.take(key, Infinity);
    return await work().finally(endTurn);
  }
}
