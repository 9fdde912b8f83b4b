import { TimeoutError } from "../client/errors.ts";
import type { Kom } from "../kom/kom.ts";
import { atDeadline } from "../util/deadline.ts";

/** What the queue needs of a request. */
export type Queued = Pick<Kom, "client" | "deadline" | "inTime" | "received">;

interface ClientJobs {
  running: number;
  waiting: Set<() => void>;
}

/** Runs a few jobs at a time. Clients take turns, and each one's jobs go in the order they came. */
export class FairQueue {
  /** In the order of their turns. */
  readonly #clients = new Map<unknown, ClientJobs>();
  readonly #placesForOne: number;
  #free: number;

  /** One client gets half of the places at most, so that its slow jobs cannot stop the others. */
  constructor(places: number) {
    this.#free = places;
    this.#placesForOne = Math.ceil(places / 2);
  }

  /** Rejects at the request's deadline. A job that has started keeps its place until it ends. */
  async run<T>(kom: Queued, job: () => Promise<T>): Promise<T> {
    const { client } = kom;
    const jobs = this.#clients.get(client) ?? { running: 0, waiting: new Set() };
    this.#clients.set(client, jobs);
    await new Promise<void>((resolve, reject) => {
      const start = (): void => {
        callOff();
        resolve();
      };
      const callOff = atDeadline(kom.deadline, () => {
        jobs.waiting.delete(start);
        this.#forgetIfIdle(client, jobs);
        reject(new TimeoutError());
      });
      jobs.waiting.add(start);
      this.#startNext();
    });
    const work = async (): Promise<T> => {
      try {
        // Throws if the request has failed, or its client has left, while it waited.
        kom.received(0);
        return await job();
      } finally {
        this.#free++;
        jobs.running--;
        // Those who came while the job ran go before this client's next.
        this.#moveLast(client, jobs);
        this.#forgetIfIdle(client, jobs);
        this.#startNext();
      }
    };
    return kom.inTime(work());
  }

  #startNext(): void {
    if (this.#free === 0) return;
    for (const [client, jobs] of this.#clients) {
      const [start] = jobs.waiting;
      if (!start || jobs.running === this.#placesForOne) continue;
      jobs.waiting.delete(start);
      jobs.running++;
      this.#free--;
      this.#moveLast(client, jobs);
      return start();
    }
  }

  #moveLast(client: unknown, jobs: ClientJobs): void {
    this.#clients.delete(client);
    this.#clients.set(client, jobs);
  }

  #forgetIfIdle(client: unknown, { running, waiting }: ClientJobs): void {
    if (running === 0 && waiting.size === 0) this.#clients.delete(client);
  }
}
