import { Pacer } from "../../util/pace.ts";
import type { Kom } from "../kom.ts";

const LONGEST_MS = 4000;

/** A request can make two efforts, and must then have time to fetch what it has found. */
const SHARE_OF_TIME = 1 / 4;
const SHARE_OF_ROOM = 1 / 2;

/** About what a short text costs, from its status to its part of the reply. */
const USUAL_TEXT_WEIGHT = 6 * 1024;

/** Gets room for a usual page. Under load a request then waits before its work, not amid it. */
export function expectPage(kom: Kom, limit: number): void {
  kom.expect(Math.min(limit * USUAL_TEXT_WEIGHT, kom.room));
}

/** The time and memory that a walk from text to text may use, before it stops where it is. */
export class Effort {
  readonly #kom: Kom;
  readonly #room: number;
  readonly #until: number;
  readonly #pacer = new Pacer();

  constructor(kom: Kom) {
    const now = performance.now();
    this.#kom = kom;
    this.#room = kom.room;
    this.#until = now + Math.min((kom.deadline - now) * SHARE_OF_TIME, LONGEST_MS);
  }

  /** Lets other work run, if the walk has had its turn. */
  async pace(): Promise<void> {
    await this.#pacer.pause();
  }

  /** Call it after each step, so that even the least effort gets somewhere. */
  async allowsMore(): Promise<boolean> {
    await this.pace();
    return performance.now() < this.#until && this.#kom.room > this.#room * (1 - SHARE_OF_ROOM);
  }
}
