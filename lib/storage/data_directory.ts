import { ConfigError, systemReason } from "../config/errors.ts";
import { requireAllowed } from "../util/files.ts";

/** The folder that one gateway stores things in, and has to itself while it runs. */
export class DataDirectory {
  readonly #lock: Deno.FsFile;
  #isClosed = false;

  /** Makes the folder if need be, and locks it. Throws a `ConfigError`, and never prompts. */
  constructor(readonly path: string, ifLocked: string = "another gateway is using it") {
    const refusal = (cause: string): Error =>
      new ConfigError(`Cannot use the data directory ${path}: ${cause}.`);
    try {
      requireAllowed("read", path);
      requireAllowed("write", path);
      Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
      this.#lock = Deno.openSync(`${path}/lock`, { create: true, write: true, mode: 0o600 });
    } catch (error) {
      throw refusal(systemReason(error));
    }
    // The system lets go of the lock however the process ends.
    if (this.#lock.tryLockSync(true)) return;
    this.#lock.close();
    throw refusal(ifLocked);
  }

  /** Safe to call again. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    // Closing alone would leave the lock with a child process that is just being started.
    this.#lock.unlockSync();
    this.#lock.close();
  }
}
