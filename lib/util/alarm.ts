import { atDeadline, type Deadline } from "./deadline.ts";

/** Lets one loop sleep until a deadline, or until it is woken. */
export class Alarm {
  #ring: (() => void) | undefined;

  async sleepUntil(deadline: Deadline): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#ring = resolve;
    const callOff = atDeadline(deadline, resolve);
    await promise;
    callOff();
  }

  wake(): void {
    this.#ring?.();
  }
}
