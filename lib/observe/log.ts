import { formatTime } from "../api/time.ts";
import { deadlineIn, untilSettled } from "../util/deadline.ts";

/** From the most talkative to the least. */
export const LOG_LEVELS = ["debug", "info", "warning", "error", "off"] as const;

export type LogLevel = typeof LOG_LEVELS[number];

/** Takes whole lines, each ended by a line feed. If it returns a promise, later lines wait for it. */
export type LogWriter = (lines: string) => unknown;

const LASTING_INTERVAL_MS = 10_000;
const FLUSH_DELAY_MS = 20;
const DRAIN_SECONDS = 0.4;

/** How many characters may wait for a busy writer. Later lines are dropped. */
const MAX_WAITING = 1024 * 1024;

// JSON leaves these as they are, but some terminals and log readers act on them.
const LINE_BREAKERS = /[\u007f-\u009f\u2028\u2029]/g;

/** Writes one JSON object a line, in batches, so that a busy gateway is not slowed by its log. */
export class Log {
  readonly #threshold: number;
  readonly #lastingLoggedAt = new Map<string, number>();
  #lines = "";
  #count = 0;
  #dropped = 0;
  #reported = 0;
  #writing: Promise<void> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(level: LogLevel, readonly write: LogWriter) {
    this.#threshold = LOG_LEVELS.indexOf(level);
  }

  /** How many lines have been lost since the start. */
  get dropped(): number {
    return this.#dropped;
  }

  /** Adds a line. No field may hold a connection id, a password or a text's content. */
  add(level: Exclude<LogLevel, "off">, event: string, fields: object = {}): void {
    if (LOG_LEVELS.indexOf(level) < this.#threshold) return;
    if (this.#writing && this.#lines.length > MAX_WAITING) return void this.#dropped++;
    this.#lines += formatLine(level, event, fields);
    this.#count++;
    this.#flushSoon();
  }

  /** Adds an error that can last, such as a full disk, unless that event has just been logged. */
  addLasting(event: string, fields: object): void {
    const now = performance.now();
    if (now - (this.#lastingLoggedAt.get(event) ?? -Infinity) < LASTING_INTERVAL_MS) return;
    this.#lastingLoggedAt.set(event, now);
    this.add("error", event, fields);
  }

  /** Reports a bug by its type and place. Its message could quote a user's text, so it is left out. */
  addFault(error: unknown): void {
    const { name = "unknown", message = "", stack = "" } = error instanceof Error ? error : {};
    const frames = stack.replace(message, "").split("\n").filter((line) =>
      line.startsWith("    at ")
    );
    this.add("error", "fault", { error: name, stack: frames.map((frame) => frame.trim()) });
  }

  /** Hands over what is waiting, unless the writer is still busy. */
  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#writing || this.#lines === "") return;
    const lines = this.#lines
      .replace(LINE_BREAKERS, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
    const count = this.#count;
    this.#lines = "";
    this.#count = 0;
    // A full disk or a closed pipe must not take the sessions with it.
    this.#writing = Promise.try(this.write, lines).then(() => true, () => false).then((isOut) => {
      this.#writing = undefined;
      if (isOut) this.#reportDropped();
      else this.#dropped += count;
      if (this.#lines) this.#flushSoon();
    });
  }

  /** Writes what is waiting, and gives a slow writer a moment to take it. For the very end. */
  async drain(): Promise<void> {
    const deadline = deadlineIn(DRAIN_SECONDS);
    for (this.flush(); this.#writing && performance.now() < deadline; this.flush()) {
      await untilSettled(this.#writing, deadline);
    }
  }

  #flushSoon(): void {
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_DELAY_MS);
  }

  #reportDropped(): void {
    const lines = this.#dropped - this.#reported;
    this.#reported = this.#dropped;
    if (lines > 0) this.add("error", "log-lines-dropped", { lines });
  }
}

/** One line of the log. */
export function formatLine(level: LogLevel, event: string, fields: object): string {
  const now = new Date();
  // The same as `toISOString`, which is slower than `formatTime`.
  const time = `${formatTime(now).slice(0, -1)}.${String(now.getTime()).slice(-3)}Z`;
  const rest = JSON.stringify(fields).slice(1, -1);
  return `{"time":"${time}","level":"${level}","event":"${event}"${rest && ","}${rest}}\n`;
}
