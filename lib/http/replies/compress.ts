// @ts-types="@types/negotiator"
import Negotiator from "negotiator";
import { createGzip, gzipSync } from "node:zlib";
import { giveWay } from "../../util/pace.ts";

/** What fits in one packet gains nothing. */
export const LEAST_COMPRESSED = 1400;

/** So much is compressed without a pause, in about a millisecond. */
const CHUNK_SIZE = 128 * 1024;

/** Most of the gain, in a third of the default's time. */
const LEVEL = 3;

/** Whether content of this type shrinks. */
export function isCompressible(type: string): boolean {
  return /^text\/|^application\/json|\+xml/.test(type);
}

/** Whether the client takes gzip. */
export function acceptsGzip({ headers }: Request): boolean {
  const offer = headers.get("accept-encoding");
  return offer !== null &&
    new Negotiator({ headers: { "accept-encoding": offer } }).encoding(["gzip"]) === "gzip";
}

/** Compresses a reply. Other requests run while a large one is done. */
export async function gzip(pieces: Uint8Array[]): Promise<Uint8Array[]> {
  if (pieces.length === 1 && pieces[0].length <= CHUNK_SIZE) {
    return [gzipSync(pieces[0], { level: LEVEL })];
  }
  const output: Uint8Array[] = [];
  const stream = createGzip({ level: LEVEL }).on("data", (piece) => output.push(piece));
  const ended = new Promise((resolve, reject) => stream.on("end", resolve).on("error", reject));
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += CHUNK_SIZE) {
      await new Promise((resolve) => stream.write(piece.subarray(at, at + CHUNK_SIZE), resolve));
      await giveWay();
    }
  }
  stream.end();
  await ended;
  return output;
}
