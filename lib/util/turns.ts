import { atDeadline, type Deadline } from "./deadline.ts";

interface Queue {
  running: number;
  waiting: Set<() => void>;
  /** Those of the waiting who may go ahead of the others, the latest last. */
  mayGoAhead: (() => void)[];
  wentAhead: boolean;
}

/** How to wait for a turn. */
export interface TurnOptions {
  deadline?: Deadline;
  /** Every other turn goes to the latest of those who may. */
  mayGoAhead?: boolean;
}

/** Lets only so many of those who share a key go at a time, in the order that they came. */
export class Turns<Key = void> {
  /** A key is here while someone has a turn. */
  readonly #queues = new Map<Key, Queue>();

  /** `tooLate` makes the error for one who is still waiting at their deadline. */
  constructor(readonly atOnce: number = 1, readonly tooLate: () => Error = Error) {}

  /** How many have a turn with this key, or wait for one. */
  countFor(key: Key): number {
    const queue = this.#queues.get(key);
    return queue ? queue.running + queue.waiting.size : 0;
  }

  /** Waits for a turn, and gives the function that ends it. One who is late leaves the queue. */
  take(key: Key, { deadline = Infinity, mayGoAhead }: TurnOptions = {}): Promise<() => void> {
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
    return new Promise((resolve, reject) => {
      const leave = (isLate = false): void => {
        cancel();
        queue.waiting.delete(leave);
        if (mayGoAhead) queue.mayGoAhead.splice(queue.mayGoAhead.indexOf(leave), 1);
        if (isLate) reject(this.tooLate());
        else resolve(endTurn);
      };
      const cancel = atDeadline(deadline, () => leave(true));
      queue.waiting.add(leave);
      if (mayGoAhead) queue.mayGoAhead.push(leave);
    });
  }

  /** Runs `work` in its turn. */
  async run<T>(key: Key, work: () => Promise<T>, options?: TurnOptions): Promise<T> {
    const endTurn = await this.take(key, options);
    return await work().finally(endTurn);
  }
}
