import { AUX_TAGS } from "../../api/aux_items.ts";
import type { AuxItem } from "../../protocol/types.ts";

/** The first item with this tag that is not deleted. */
export function findAuxItem(items: AuxItem[], name: keyof typeof AUX_TAGS): AuxItem | undefined {
  const wanted = AUX_TAGS[name];
  return items.find(({ tag, flags }) => tag === wanted && !flags.deleted);
}
