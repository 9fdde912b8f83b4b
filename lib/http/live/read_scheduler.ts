import { giveWay } from "../../util/pace.ts";
import { Turns } from "../../util/turns.ts";

/** A little more than may wait on one session by default, so that its limit is the one to answer. */
const MAX_UNANSWERED = 1024;

/** No real call is short enough for a turn to hold more. Past it, a client rests 1 ms a message. */
const MESSAGES_IN_A_TURN = 64;

/** Paces the reading of each client's sockets, so that a flood slows only the one who sends it. */
export class ReadScheduler {
  readonly #turns = new Turns<unknown>();
  readonly #takenInTurn = new Map<unknown, number>();
  readonly #loads = new Map<unknown, { unanswered: number; onRoom?: () => void }>();

  /** Resolves for one of a client's sockets each time round the event loop, if it has room for calls. */
  async turn(client: unknown): Promise<void> {
    const endTurn = await this.#turns.take(client);
    const load = this.#loads.get(client);
    if (load && load.unanswered > MAX_UNANSWERED) {
      await new Promise<void>((resolve) => load.onRoom = resolve);
    }
    this.#takenInTurn.set(client, 0);
    giveWay().then(() => {
      const excess = this.#takenInTurn.get(client)! - MESSAGES_IN_A_TURN;
      this.#takenInTurn.delete(client);
      if (excess > 0) setTimeout(endTurn, excess);
      else endTurn();
    });
  }

  /** Counts a client's call until it is answered. */
  async count(client: unknown, answered: Promise<void>): Promise<void> {
    const taken = this.#takenInTurn.get(client);
    if (taken !== undefined) this.#takenInTurn.set(client, taken + 1);
    const load = this.#loads.get(client) ?? { unanswered: 0 };
    this.#loads.set(client, load);
    load.unanswered++;
    await answered;
    if (--load.unanswered === MAX_UNANSWERED) load.onRoom?.();
    if (load.unanswered === 0) this.#loads.delete(client);
  }
}
