import { Buffer } from "node:buffer";
import { Duplex } from "node:stream";
import { writeAll } from "../../util/write_all.ts";

/** The most that is read at a time. */
export const READ_SIZE = 16 * 1024;

/** A connection as the stream that `node:http` and `ws` take. Destroying it ends a stalled write. */
export function asNodeStream(connection: Deno.Conn): Duplex {
  const buffer = new Uint8Array(READ_SIZE);
  const stream: Duplex = new Duplex({
    highWaterMark: READ_SIZE,
    read() {
      connection.read(buffer).then(
        // A copy of just these bytes, so that a chunk holds no more than is counted for it.
        (size) => stream.push(size === null ? null : Buffer.from(buffer.slice(0, size).buffer)),
        (error) => stream.destroy(error),
      );
    },
    writev(chunks, done) {
      const bytes = chunks.length === 1
        ? chunks[0].chunk
        : Buffer.concat(chunks.map(({ chunk }) => chunk));
      writeAll(connection, bytes).then(() => done(), done);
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
