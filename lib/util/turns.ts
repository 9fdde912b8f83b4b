import { atDeadline, type Deadline } from "./deadline.ts";

/** Lets those who share a key go one after another, in the order they came. */
export class Turns<Key> {
  /** A key is here while someone has its turn, with those who wait for it. */
  readonly #queues = new Map<Key, Set<() => void>>();

  /** How many are waiting for this key. */
  waitingFor(key: Key): number {
    return this.#queues.get(key)?.size ?? 0;
  }

  /**
   * Waits for the key's turn, and gives the function that ends it. At the deadline it gives
   * `undefined`, and leaves nothing behind, however long the present turn lasts.
   */
  take(key: Key, deadline: Deadline): Promise<(() => void) | undefined> {
    const endTurn = (): void => {
      const [startNext] = this.#queues.get(key)!;
      if (startNext) startNext();
      else this.#queues.delete(key);
    };
    const queue = this.#queues.get(key);
    if (!queue) {
      this.#queues.set(key, new Set());
      return Promise.resolve(endTurn);
    }
    return new Promise((resolve) => {
      const leave = (turn?: () => void): void => {
        cancel();
        queue.delete(start);
        resolve(turn);
      };
      const start = (): void => leave(endTurn);
      const cancel = atDeadline(deadline, leave);
      queue.add(start);
    });
  }
}
