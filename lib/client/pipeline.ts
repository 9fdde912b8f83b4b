import { atDeadline, type Deadline } from "../util/deadline.ts";
import { TimeoutError } from "./errors.ts";

/** Enough for the largest list in one round trip, yet a bound on what a stalled server holds. */
export const MAX_OUTSTANDING = 1024;
const MAX_OUTSTANDING_BYTES = 4 * 1024 * 1024;
const MAX_REFERENCE = 2 ** 31 - 1;

/** What the pipeline needs to know of a call. */
export interface Pending {
  /** The wire form. Emptied once sent, since it can be large or hold a password. */
  line: string;
  /** The length that `line` had. */
  size: number;
  /** Given to it when it is sent. */
  reference: number;
  deadline: Deadline;
  /** Whether the deadline ends once the call is sent. */
  patient: boolean;
  reject(error: unknown): void;
}

/** The calls that await a reply: numbers them, bounds how many are out, and times them out. */
export class Pipeline<Call extends Pending> {
  readonly #write: (text: string) => void;
  /** In the order sent, which is nearly always the order answered. */
  readonly #outstanding: Call[] = [];
  readonly #held = new Set<Call>();
  #outstandingBytes = 0;
  #reference = 0;
  #alarm: Deadline = Infinity;
  #cancelAlarm: (() => void) | undefined;

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  /** How many calls the server has yet to answer, those that timed out included. */
  get outstanding(): number {
    return this.#outstanding.length;
  }

  /** Sends the call now, or when there is room. Says whether it had to wait. */
  add(call: Call): boolean {
    const mustWait = !this.#hasRoom();
    if (mustWait) this.#held.add(call);
    else this.#send(call);
    this.#wakeBy(call.deadline);
    return mustWait;
  }

  /** Rejects a call, unless it has been sent. */
  withdraw(call: Call, error: unknown): void {
    if (this.#held.delete(call)) call.reject(error);
  }

  /** Removes and returns the call that a reply answers. */
  take(reference: number): Call | undefined {
    const at = this.#outstanding.findIndex((sent) => sent.reference === reference);
    if (at < 0) return undefined;
    const call = at === 0 ? this.#outstanding.shift()! : this.#outstanding.splice(at, 1)[0];
    this.#outstandingBytes -= call.size;
    for (const next of this.#held) {
      if (!this.#hasRoom()) break;
      this.#held.delete(next);
      this.#send(next);
    }
    return call;
  }

  /** Rejects every call. */
  abort(error: Error): void {
    this.#cancelAlarm?.();
    for (const call of this.#all()) call.reject(error);
    this.#outstanding.length = 0;
    this.#held.clear();
  }

  #all(): Call[] {
    return [...this.#outstanding, ...this.#held];
  }

  #hasRoom(): boolean {
    return this.#outstanding.length < MAX_OUTSTANDING &&
      this.#outstandingBytes < MAX_OUTSTANDING_BYTES;
  }

  #send(call: Call): void {
    if (call.patient) call.deadline = Infinity;
    this.#outstandingBytes += call.size;
    this.#reference = this.#reference % MAX_REFERENCE + 1;
    call.reference = this.#reference;
    this.#outstanding.push(call);
    this.#write(`${this.#reference} ${call.line}\n`);
    call.line = "";
  }

  // One timer serves all calls, and runs on when they are answered. One each would add 4% to a read.
  #wakeBy(deadline: Deadline): void {
    if (deadline >= this.#alarm) return;
    this.#cancelAlarm?.();
    this.#alarm = deadline;
    this.#cancelAlarm = atDeadline(deadline, () => this.#expire());
  }

  #expire(): void {
    const now = performance.now();
    let earliest = this.#alarm = Infinity;
    let timeout: TimeoutError | undefined;
    for (const call of this.#all()) {
      if (call.deadline <= now) {
        call.reject(timeout ??= new TimeoutError());
        call.deadline = Infinity;
        this.#held.delete(call);
      }
      earliest = Math.min(earliest, call.deadline);
    }
    this.#wakeBy(earliest);
  }
}
