import { AUX_TAGS, type AuxFilter, type NewAuxItem } from "../../api/aux_items.ts";
import * as wire from "../../protocol/types.ts";
import { decodeUnlabelled, encodeUtf8 } from "../../util/charsets.ts";
import { encodeLatin1, isLatin1, plainPunctuation } from "../../util/latin1.ts";
import { toNfc } from "../../util/normalize.ts";
import type { Names } from "../names.ts";
import type { ApiAuxItem } from "../../api/shapes/common.ts";
import { formatTime } from "../../api/time.ts";
import { findAuxItem } from "./find_aux_item.ts";

const TAG_NAMES = new Map<number, string>(
  Object.entries(AUX_TAGS).map(([name, tag]) => [tag, name]),
);
const SHOWN_BY_DEFAULT = new Set([2, 14, 16, 21, 28, 10401, 10402, 10403, 10404]);

/** The data of the first item with this tag. */
export function auxData(items: wire.AuxItem[], name: keyof typeof AUX_TAGS): string | undefined {
  const item = findAuxItem(items, name);
  return item && decodeUnlabelled(item.data);
}

/** One aux-item, with its creator's name. */
export function describeAuxItem(names: Names, item: wire.AuxItem): ApiAuxItem {
  const { deleted, inherit, secret, hide_creator, dont_garb } = item.flags;
  return {
    aux_no: item.aux_no,
    tag: TAG_NAMES.get(item.tag) ?? String(item.tag),
    creator: names.person(item.creator),
    created_at: formatTime(item.created_at),
    flags: { deleted, inherit, secret, hide_creator, dont_garb },
    inherit_limit: item.inherit_limit,
    data: decodeUnlabelled(item.data),
  };
}

/** The aux-items that a reply should show. */
export function describeAuxItems(
  names: Names,
  items: wire.AuxItem[],
  aux: AuxFilter,
): ApiAuxItem[] {
  return items
    .filter(({ tag, flags }) => !flags.deleted && (aux === "all" || SHOWN_BY_DEFAULT.has(tag)))
    .map((item) => describeAuxItem(names, item));
}

/** Other clients read an item as Latin-1. UTF-8 is for what does not fit, or would be misread. */
function encodeData(text: string): Uint8Array {
  const composed = isLatin1(text) ? text : toNfc(text);
  const bytes = isLatin1(composed) ? encodeLatin1(composed) : undefined;
  return bytes && decodeUnlabelled(bytes) === composed ? bytes : encodeUtf8(text);
}

/** A remark gets plain quotes and dashes, if that is all it takes for Emacs to read it. */
function readableRemark(typed: string): string {
  const plain = plainPunctuation(typed);
  return isLatin1(toNfc(plain)) ? plain : typed;
}

/** An aux-item as the server takes it. How long it may be is for the server to say. */
export function encodeAuxItem(item: NewAuxItem): wire.AuxItemInput {
  const flags = { ...wire.auxItemFlags.none, ...item.flags };
  const data = encodeData(
    item.tag === AUX_TAGS["fast-reply"] ? readableRemark(item.data) : item.data,
  );
  return { tag: item.tag, flags, inherit_limit: item.inherit_limit ?? 0, data };
}

/** Whether a stored item is the one that was sent, or what is left of it. */
export function isStartOf(stored: wire.AuxItem, sent: wire.AuxItemInput): boolean {
  return stored.tag === sent.tag && stored.data.every((byte, at) => byte === sent.data[at]);
}

/** Whether a stored item is all of the one that was sent. */
export function isAllOf(stored: wire.AuxItem, sent: wire.AuxItemInput): boolean {
  return stored.data.length === sent.data.length && isStartOf(stored, sent);
}
