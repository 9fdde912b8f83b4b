// A login, logout or disconnect takes effect in the order that it arrived.

/** How long a login, logout or disconnect waits for the requests that came before it. */
export const GRACE_MS = 2000;

/** What a request does to its session. Reads and writes run together; the others run alone. */
export type Effect = "read" | "write" | "login" | "logout" | "end";

/** Whether a request with this effect must have the session to itself. */
export function runsAlone(effect: Effect): boolean {
  return effect !== "read" && effect !== "write";
}

/** A request's place in its session's queue. */
export class Place {
  /** Set if the request must wait. It resolves in the request's turn. */
  turn: PromiseWithResolvers<void> | undefined;
  /** Set if a request that runs alone gave up waiting for this one. It resolves when that has left. */
  overtakerLeft: Promise<void> | undefined;
  left: PromiseWithResolvers<void> | undefined;
  graceTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly effect: Effect) {}
}

/** Decides when each of one session's requests may start. */
export class RequestQueue {
  /** A list, since a set that is filled and emptied all the time makes much garbage. */
  readonly #running: Place[] = [];
  #waiting: Place[] = [];
  #alone: Place | undefined;

  /** Takes the last place. Every place must be left. */
  join(effect: Effect): Place {
    const place = new Place(effect);
    if (this.#waiting.length === 0 && this.#mayStart(place)) {
      this.#start(place);
      return place;
    }
    place.turn = Promise.withResolvers();
    this.#waiting.push(place);
    // Not even a login that hangs may keep a session from ending.
    if (effect === "end") this.#startGrace(place);
    this.#advance();
    return place;
  }

  leave(place: Place): void {
    if (place.graceTimer) clearTimeout(place.graceTimer);
    const at = this.#running.indexOf(place);
    if (at >= 0) this.#running.splice(at, 1);
    else this.#stopWaiting(place);
    if (this.#alone === place) this.#alone = undefined;
    place.left?.resolve();
    this.#advance();
  }

  #mayStart({ effect }: Place): boolean {
    return runsAlone(effect) ? this.#running.length === 0 : this.#alone === undefined;
  }

  #start(place: Place): void {
    if (place.graceTimer) clearTimeout(place.graceTimer);
    this.#running.push(place);
    if (runsAlone(place.effect)) this.#alone = place;
    place.turn?.resolve();
  }

  #advance(): void {
    while (this.#waiting.length > 0 && this.#mayStart(this.#waiting[0])) {
      this.#start(this.#waiting.shift()!);
    }
    if (this.#waiting.length > 0 && !this.#alone) this.#startGrace(this.#waiting[0]);
  }

  #startGrace(place: Place): void {
    place.graceTimer ??= setTimeout(() => {
      place.graceTimer = undefined;
      if (this.#alone?.effect === "end") return;
      const { promise } = place.left = Promise.withResolvers();
      for (const earlier of this.#running) earlier.overtakerLeft = promise;
      this.#running.length = 0;
      this.#stopWaiting(place);
      this.#start(place);
    }, GRACE_MS);
  }

  #stopWaiting(place: Place): void {
    this.#waiting = this.#waiting.filter((other) => other !== place);
  }
}
