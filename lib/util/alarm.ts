import { type Deadline, untilSettled } from "./deadline.ts";

/** Lets one loop sleep until a deadline, or until it is woken. */
export class Alarm {
  #ring: (() => void) | undefined;

  sleepUntil(deadline: Deadline): Promise<void> {
    return untilSettled(new Promise<void>((resolve) => this.#ring = resolve), deadline);
  }

  wake(): void {
    this.#ring?.();
  }
}
