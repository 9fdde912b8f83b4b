import type { Kom } from "../kom/kom.ts";
import { Turns } from "../util/turns.ts";

/** Runs a few jobs at a time. A client with many jobs has only some of them in the common queue. */
export class ClientTurns {
  readonly #all: Turns;
  readonly #byClient: Turns<unknown>;

  constructor(atOnce: number, atOnceForOne: number) {
    this.#all = new Turns(atOnce);
    this.#byClient = new Turns(atOnceForOne);
  }

  /** Rejects at the request's deadline. A job that has started keeps its place until it ends. */
  run<T>(kom: Kom, job: () => Promise<T>): Promise<T> {
    const unlessGivenUp = async (): Promise<T> => {
      // Throws if the request has failed, or its client has left, while it waited.
      kom.keep(null);
      return await job();
    };
    // Someone with one search, who comes after a burst of others, need not wait for them all.
    const mayGoAhead = this.#byClient.countFor(kom.client) === 0;
    return kom.inTime(
      this.#byClient.run(kom.client, () => this.#all.run(undefined, unlessGivenUp, { mayGoAhead })),
    );
  }
}
