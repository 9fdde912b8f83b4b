/** From the most talkative to the least. */
export const LOG_LEVELS = ["debug", "info", "warning", "error", "off"] as const;

export type LogLevel = typeof LOG_LEVELS[number];

/** Takes whole lines, each ended by a line feed. */
export type LogWriter = (lines: string) => void;

const FLUSH_DELAY_MS = 20;

// JSON leaves these as they are, but some terminals and log readers act on them.
const LINE_BREAKERS = /[\u007f-\u009f\u2028\u2029]/g;

/** Writes one JSON object a line, in batches, so that a busy gateway is not slowed by its log. */
export class Log {
  readonly #threshold: number;
  #lines = "";
  #stamp = "";
  #stampedAt = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(level: LogLevel, readonly write: LogWriter) {
    this.#threshold = LOG_LEVELS.indexOf(level);
  }

  /** Adds a line. No field may hold a connection id, a password or a text's content. */
  add(level: Exclude<LogLevel, "off">, event: string, fields: object = {}): void {
    if (LOG_LEVELS.indexOf(level) < this.#threshold) return;
    const now = Date.now();
    if (now !== this.#stampedAt) this.#stamp = new Date(this.#stampedAt = now).toISOString();
    const rest = JSON.stringify(fields).slice(1, -1);
    this.#lines += `{"time":"${this.#stamp}","level":"${level}","event":"${event}"${
      rest && ","
    }${rest}}\n`;
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_DELAY_MS);
  }

  /** Reports a bug by its type and place. Its message could quote a user's text, so it is left out. */
  addFault(error: unknown): void {
    const { name = "unknown", message = "", stack = "" } = error instanceof Error ? error : {};
    const frames = stack.replace(message, "").split("\n").filter((line) =>
      line.startsWith("    at ")
    );
    this.add("error", "fault", { error: name, stack: frames.map((frame) => frame.trim()) });
  }

  /** Writes what is waiting. */
  flush(): void {
    clearTimeout(this.#timer);
    const lines = this.#lines
      .replace(LINE_BREAKERS, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
    this.#timer = undefined;
    this.#lines = "";
    try {
      if (lines) this.write(lines);
    } catch {
      // A full disk or a closed pipe must not take the sessions with it.
    }
  }
}

function writeToStderr(lines: string): void {
  const bytes = new TextEncoder().encode(lines);
  for (let written = 0; written < bytes.length;) {
    written += Deno.stderr.writeSync(bytes.subarray(written));
  }
}

/** Opens the file anew for each batch, so that it can be rotated. Never prompts for permission. */
function fileWriter(path: string): LogWriter {
  if (Deno.permissions.querySync({ name: "write", path }).state !== "granted") {
    throw new Error("there is no --allow-write for it");
  }
  const append: LogWriter = (lines) => Deno.writeTextFileSync(path, lines, { append: true });
  append("");
  return append;
}

/** A log to a function or a file. Without either, or if the file cannot be written, to standard error. */
export function openLog(level: LogLevel, target: LogWriter | string | undefined): Log {
  if (typeof target !== "string") return new Log(level, target ?? writeToStderr);
  try {
    return new Log(level, fileWriter(target));
  } catch (error) {
    const log = new Log(level, writeToStderr);
    log.add("error", "log-file-unusable", { file: target, reason: (error as Error).message });
    return log;
  }
}
