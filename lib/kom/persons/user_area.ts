import { KomError } from "../../protocol/errors.ts";
import { prepare } from "../../protocol/requests.ts";
import { AUX_TAGS } from "../../api/aux_items.ts";
import { encodeAuxItem } from "../texts/aux_items.ts";
import { USER_AREA_TYPE } from "../../api/content_type.ts";
import { ConflictError, NotFoundError } from "../errors.ts";
import { type Kom, nullIfUnreadable } from "../kom.ts";
import { fetchStored } from "../texts/texts.ts";
import { type Block, formatUserArea, parseUserArea } from "./user_area_format.ts";

const SAVE_ATTEMPTS = 3;

async function areaNumber(kom: Kom, pers_no: number): Promise<number> {
  return (await kom.call("get-person-stat", { pers_no })).user_area;
}

/** The blocks, or `undefined` if they cannot be parsed. An area that is deleted has none. */
async function blocksOf(kom: Kom, textNo: number): Promise<Block[] | undefined> {
  const stored = textNo === 0 ? null : await fetchStored(kom, textNo).catch(nullIfUnreadable);
  return stored ? parseUserArea(stored) : [];
}

/** One block of a person's user area. */
export async function readBlock(kom: Kom, pers_no: number, name: string): Promise<Uint8Array> {
  const blocks = await blocksOf(kom, await areaNumber(kom, pers_no));
  if (!blocks) throw new NotFoundError("The user area cannot be parsed.");
  const block = blocks.find((candidate) => candidate.name === name);
  if (!block) throw new NotFoundError("The user area has no such block.");
  return block.content;
}

/** Stores one block and keeps the others. The caller must not run two saves for a person at once. */
export async function saveBlock(kom: Kom, pers_no: number, block: Block): Promise<void> {
  let current = await areaNumber(kom, pers_no);
  // The server lets a supervisor set an area, but only its author read it: the owner would lose it.
  if (pers_no !== kom.login.persNo) throw KomError.of("permission-denied", pers_no);
  const aux_items = [
    encodeAuxItem({ tag: AUX_TAGS["content-type"], data: USER_AREA_TYPE }, "type"),
  ];
  for (let attempt = 0; attempt < SAVE_ATTEMPTS; attempt++) {
    const blocks = await blocksOf(kom, current);
    if (!blocks) throw new ConflictError("The user area cannot be parsed, so it was left alone.");
    const index = blocks.findIndex(({ name }) => name === block.name);
    blocks[index < 0 ? blocks.length : index] = block;
    // Protocol A has no compare-and-set. A second look is the best guard against other clients.
    const [user_area, latest] = await Promise.all([
      kom.call("create-text", { text: formatUserArea(blocks), misc_info: [], aux_items }),
      areaNumber(kom, pers_no),
    ]);
    if (latest === current) {
      // The next save must not start while this one can still take effect.
      return kom.send(prepare("set-user-area", { pers_no, user_area }), { patient: true });
    }
    await kom.call("delete-text", { text_no: user_area });
    current = latest;
  }
  throw new ConflictError("Another client keeps changing the user area. Try again.");
}
