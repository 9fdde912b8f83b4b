// A user area is Hollerith strings: first a table of contents, then one block for each name in it.

import { bytes, string } from "../../protocol/codecs.ts";
import { MalformedError } from "../../protocol/errors.ts";
import { encodeLatin1 } from "../../util/latin1.ts";
import { Reader } from "../../protocol/reader.ts";

/** One client's settings. */
export interface Block {
  name: string;
  content: Uint8Array;
}

/** The blocks in order, or `undefined` unless every byte is accounted for. */
export function parseUserArea(stored: Uint8Array): Block[] | undefined {
  const area = new Reader(stored);
  const blocks: Block[] = [];
  if (area.atEnd()) return blocks;
  try {
    const names = new Reader(area.string());
    while (!names.atEnd()) blocks.push({ name: string.read(names), content: bytes.read(area) });
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
  return area.atEnd() ? blocks : undefined;
}

/** The stored form. A space leads each name, as the Emacs client writes it. */
export function formatUserArea(blocks: Block[]): Uint8Array {
  const names = blocks.map(({ name }) => ` ${string.write(name, "block")}`).join("");
  const contents = blocks.map(({ content }) => bytes.write(content, "body"));
  return encodeLatin1([string.write(names, "block"), ...contents].join(" "));
}
