import { type Deadline, withDeadline } from "../util/deadline.ts";
import { encodeLatin1 } from "../util/latin1.ts";
import { atEndOfTurn } from "../util/pace.ts";
import { writeAll } from "../util/write_all.ts";
import { ConnectionError, TimeoutError } from "./errors.ts";

/** An idle connection holds only the small buffer. */
const SMALL_BUFFER = 1024;
const LARGE_BUFFER = 16 * 1024;

/** Where a LysKOM server listens. */
export interface Address {
  host: string;
  port: number;
}

/** A TCP socket that is always being read, and that batches what is written to it. */
export class Transport {
  readonly #socket: Deno.TcpConn;
  /** For short writes. With a new buffer for each, a read takes 3% longer. */
  readonly #room = new ArrayBuffer(64);
  #unsent = "";
  #writing = false;
  #closed = false;

  private constructor(socket: Deno.TcpConn) {
    this.#socket = socket;
  }

  /** Connects, or throws a `ConnectionError` or a `TimeoutError`. */
  static async connect({ host, port }: Address, deadline: Deadline): Promise<Transport> {
    const attempt = new AbortController();
    const connecting = Deno.connect({ hostname: host, port, signal: attempt.signal });
    try {
      const socket = await withDeadline(connecting, deadline, () => new TimeoutError());
      socket.setNoDelay(true);
      socket.setKeepAlive(true);
      return new Transport(socket);
    } catch (error) {
      attempt.abort();
      connecting.then((late) => late.close()).catch(() => {});
      if (error instanceof TimeoutError) throw error;
      throw new ConnectionError(`Cannot connect to the LysKOM server (${(error as Error).name}).`);
    }
  }

  /**
   * Passes on what arrives until the socket ends or breaks. A chunk is valid during the call, and a
   * promise that the call gives pauses the reading.
   */
  async read(
    onChunk: (chunk: Uint8Array) => Promise<void> | undefined,
    expectsMore: () => boolean,
  ): Promise<void> {
    const small = new Uint8Array(SMALL_BUFFER);
    let buffer = small;
    while (!this.#closed) {
      let length: number | null;
      try {
        length = await this.#socket.read(buffer);
      } catch {
        return;
      }
      if (length === null) return;
      const pause = onChunk(buffer.subarray(0, length));
      if (pause) await pause;
      // lyskomd holds further replies until we acknowledge these, and our kernel delays a bare
      // ACK by 40 ms. A space between requests means nothing, and carries the ACK now.
      if (expectsMore()) {
        this.#unsent += " ";
        this.#flush();
      }
      if (length === SMALL_BUFFER && buffer === small) buffer = new Uint8Array(LARGE_BUFFER);
      else if (length < buffer.length && !expectsMore()) buffer = small;
    }
  }

  /**
   * Sends text, one character for each byte, in one write with whatever else this turn sends. All
   * sockets are written one after another, so that the server is woken once and not for each.
   */
  write(text: string): void {
    if (this.#unsent === "") atEndOfTurn(this.#flush);
    this.#unsent += text;
  }

  /** Closes the socket, which ends `read`. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#unsent = "";
    this.#socket.close();
  }

  readonly #flush = async (): Promise<void> => {
    if (this.#writing) return;
    this.#writing = true;
    try {
      while (this.#unsent) {
        const fits = this.#unsent.length <= this.#room.byteLength;
        const bytes = encodeLatin1(this.#unsent, fits ? this.#room : undefined);
        this.#unsent = "";
        await writeAll(this.#socket, bytes);
      }
    } catch {
      // The reader meets the same break, after the replies that came before it.
      this.#unsent = "";
    }
    this.#writing = false;
  };
}
