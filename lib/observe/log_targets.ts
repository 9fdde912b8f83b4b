// Where a log goes. No write holds up the gateway, however long the disk or the reader takes.

import { encodeUtf8 } from "../util/charsets.ts";
import { requireAllowed } from "../util/files.ts";
import { writeAll } from "../util/write_all.ts";
import { formatLine, Log, type LogLevel, type LogWriter } from "./log.ts";

const LINE_FEED = 0x0a;

function writeToStderr(lines: string): Promise<void> {
  return writeAll(Deno.stderr, encodeUtf8(lines));
}

/** Appends to a file. While that fails, the lines go to standard error, and both are told so. */
class LogFile {
  #failedAt: string | undefined;
  #endsMidLine = false;

  constructor(readonly path: string) {}

  readonly write = async (lines: string): Promise<void> => {
    const since = this.#failedAt;
    try {
      await this.#append(
        since ? formatLine("error", "log-file-resumed", { since }) + lines : lines,
      );
      this.#failedAt = undefined;
    } catch (error) {
      this.#failedAt ??= new Date().toISOString();
      const fields = { file: this.path, reason: (error as Error).message };
      await writeToStderr(since ? lines : formatLine("error", "log-file-unusable", fields) + lines);
    }
  };

  /** Opens the file anew each time, so that it can be rotated. Never prompts for permission. */
  async #append(lines: string): Promise<void> {
    requireAllowed("write", this.path);
    using file = await Deno.open(this.path, { append: true, create: true });
    const write = async (bytes: Uint8Array): Promise<number> => {
      const written = await file.write(bytes);
      this.#endsMidLine = bytes[written - 1] !== LINE_FEED;
      return written;
    };
    await writeAll({ write }, encodeUtf8(this.#endsMidLine ? `\n${lines}` : lines));
  }
}

/** A log to a function or a file, or without either to standard error. */
export function openLog(level: LogLevel, target: LogWriter | string | undefined): Log {
  if (typeof target !== "string") return new Log(level, target ?? writeToStderr);
  const { write } = new LogFile(target);
  // A file that cannot be written is reported now, and not at the first request.
  const tried = level === "off" ? Promise.resolve() : write("").catch(() => {});
  return new Log(level, (lines) => tried.then(() => write(lines)));
}
