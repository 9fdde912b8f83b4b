import type { Claim } from "../../util/budget.ts";

const CHUNK_SIZE = 32 * 1024;

/** The bytes in all these pieces. */
export function sizeOf(pieces: Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

/**
 * Hands a reply over as fast as its client reads, and gives the claim back bit by bit. If the client
 * reads nothing for `seconds`, the rest is dropped: the reply then ends short of its stated length.
 */
export function outflow(
  pieces: Uint8Array[],
  claim: Claim,
  seconds: number,
): ReadableStream<Uint8Array> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let unsent = sizeOf(pieces);
  let offset = 0;
  const finish = (): void => {
    clearTimeout(timer);
    pieces.length = 0;
    claim.release();
  };
  const awaitReader = (controller: ReadableStreamDefaultController): void => {
    claim.resize(unsent);
    clearTimeout(timer);
    timer = setTimeout(() => {
      finish();
      controller.close();
    }, seconds * 1000);
  };
  return new ReadableStream({
    start: awaitReader,
    pull(controller) {
      // A copy of a large piece, since a view would keep all of it alive after the reply is dropped.
      const [piece] = pieces;
      const chunk = piece.buffer.byteLength <= 2 * CHUNK_SIZE
        ? piece
        : piece.slice(offset, offset + CHUNK_SIZE);
      offset += chunk.length;
      if (offset >= piece.length) {
        pieces.shift();
        unsent -= piece.length;
        offset = 0;
      }
      controller.enqueue(chunk);
      if (unsent > 0) return awaitReader(controller);
      finish();
      controller.close();
    },
    cancel: finish,
  }, { highWaterMark: 0 });
}
