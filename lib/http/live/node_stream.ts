import { Buffer } from "node:buffer";
import { Duplex } from "node:stream";
import { deadlineIn, withDeadline } from "../../util/deadline.ts";
import { writeAll } from "../../util/write_all.ts";
import { sizeOf } from "../replies/outflow.ts";

/** The most that is read at a time. */
export const READ_SIZE = 16 * 1024;

/** The most that is passed on in one turn. It can be some hundred messages. */
const PIECE_SIZE = 2 * 1024;

/**
 * A connection as the stream that `node:http` and `ws` take. Each piece that comes in waits for
 * `turn`. The stream is destroyed if its peer reads nothing for `seconds`.
 */
export function asNodeStream(
  connection: Deno.Conn,
  turn: () => Promise<void>,
  seconds: number,
): Duplex {
  const buffer = new Uint8Array(READ_SIZE);
  let unread = buffer.subarray(0, 0);

  async function nextPiece(): Promise<Buffer | null> {
    if (unread.length === 0) {
      const size = await connection.read(buffer);
      if (size === null) return null;
      unread = buffer.subarray(0, size);
    }
    await turn();
    // A copy of just these bytes, so that a piece holds no more than is counted for it.
    const piece = unread.slice(0, PIECE_SIZE);
    unread = unread.subarray(piece.length);
    return Buffer.from(piece.buffer);
  }

  /** Short pieces, such as a frame's head and its payload, go in one packet. */
  async function writePieces(pieces: Uint8Array[]): Promise<void> {
    const write = (bytes: Uint8Array): Promise<number> =>
      withDeadline(connection.write(bytes), deadlineIn(seconds), Error);
    for (const piece of sizeOf(pieces) > READ_SIZE ? pieces : [Buffer.concat(pieces)]) {
      await writeAll({ write }, piece);
    }
  }

  const stream: Duplex = new Duplex({
    readableHighWaterMark: 1,
    read() {
      nextPiece().then((piece) => stream.push(piece)).catch((error) => stream.destroy(error));
    },
    writev(chunks, done) {
      writePieces(chunks.map(({ chunk }) => chunk)).then(() => done(), done);
    },
    final(done) {
      connection.closeWrite().then(() => done(), done);
    },
    destroy(error, done) {
      connection.close();
      done(error);
    },
  });
  // Whoever holds the stream hears of its end by `close`.
  return stream.on("error", () => {});
}
