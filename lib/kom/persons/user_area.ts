import { createHash } from "node:crypto";
import { GatewayError } from "../../api/errors.ts";
import { isRefusal, KomError, ValueError } from "../../protocol/errors.ts";
import { prepare } from "../../protocol/requests.ts";
import { AUX_TAGS } from "../../api/aux_items.ts";
import { encodeAuxItem } from "../texts/aux_items.ts";
import { USER_AREA_TYPE } from "../../api/content_type.ts";
import { type Kom, nullIfUnreadable } from "../kom.ts";
import { fetchStored } from "../texts/texts.ts";
import { type Block, formatUserArea, parseUserArea } from "./user_area_format.ts";

const SAVE_ATTEMPTS = 3;

/** Gives a block's new content from its present one. `undefined` is no block. It may be run again. */
export type BlockChange = (stored: Uint8Array | undefined) => Uint8Array | undefined;

async function areaNumber(kom: Kom, pers_no: number): Promise<number> {
  return (await kom.call("get-person-stat", { pers_no })).user_area;
}

/** The blocks, or `undefined` if they cannot be parsed. An area that is deleted has none. */
async function blocksOf(kom: Kom, textNo: number): Promise<Block[] | undefined> {
  const stored = textNo === 0 ? null : await fetchStored(kom, textNo).catch(nullIfUnreadable);
  return stored ? parseUserArea(stored) : [];
}

/** Emacs writes its old copy of another client's block before the new one, so the last counts. */
function byName(blocks: Block[]): Map<string, Uint8Array> {
  return new Map(blocks.map(({ name, content }) => [name, content]));
}

/** Depends on the block's bytes alone, so a save of another block leaves it as it is. */
export function versionOf(content: Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}

/** Gives back a block that must be there. */
export function requireBlock(content: Uint8Array | undefined): Uint8Array {
  if (!content) throw new GatewayError("not-found", "The user area has no such block.");
  return content;
}

/** The blocks of a person's user area, by name. */
export async function readBlocks(kom: Kom, pers_no: number): Promise<Map<string, Uint8Array>> {
  const blocks = await blocksOf(kom, await areaNumber(kom, pers_no));
  if (!blocks) throw new GatewayError("not-found", "The user area cannot be parsed.");
  return byName(blocks);
}

/**
 * Changes one block and keeps the others, and returns what the block then holds. The caller must not
 * run two changes for a person at once.
 */
export async function changeBlock(
  kom: Kom,
  pers_no: number,
  name: string,
  change: BlockChange,
): Promise<Uint8Array | undefined> {
  let current = await areaNumber(kom, pers_no);
  // The server lets a supervisor set an area, but only its author read it: the owner would lose it.
  if (pers_no !== kom.login.persNo) throw KomError.of("permission-denied", pers_no);
  const aux_items = [
    encodeAuxItem({ tag: AUX_TAGS["content-type"], data: USER_AREA_TYPE }),
  ];
  for (let attempt = 0; attempt < SAVE_ATTEMPTS; attempt++) {
    const stored = await blocksOf(kom, current);
    if (!stored) {
      throw new GatewayError("conflict", "The user area cannot be parsed, so it was left alone.");
    }
    const blocks = byName(stored);
    const content = change(blocks.get(name));
    if (content === blocks.get(name) && blocks.size === stored.length) return content;
    if (content) blocks.set(name, content);
    else blocks.delete(name);
    const text = formatUserArea([...blocks].map(([name, content]) => ({ name, content })));
    // Protocol A has no compare-and-set. A second look is the best guard against other clients.
    const [user_area, latest] = await Promise.all([
      kom.call("create-text", { text, misc_info: [], aux_items }).catch((error) => {
        const fitsAlone = isRefusal(error, "string-too-long") && content &&
          content.length < error.status;
        if (!fitsAlone) throw error;
        const reason = `makes the user area, with its other blocks, over ${error.status} bytes`;
        throw new ValueError("body", reason);
      }),
      areaNumber(kom, pers_no),
    ]);
    if (latest === current) {
      // The next save must not start while this one can still take effect.
      await kom.send(prepare("set-user-area", { pers_no, user_area }), { patient: true });
      return content;
    }
    await kom.call("delete-text", { text_no: user_area });
    current = latest;
  }
  throw new GatewayError("conflict", "Another client keeps changing the user area. Try again.");
}
