import { AUX_TAGS, type AuxFilter, type NewAuxItem } from "../../api/aux_items.ts";
import { ValueError } from "../../protocol/errors.ts";
import * as wire from "../../protocol/types.ts";
import { decodeUnlabelled, encodeUtf8 } from "../../util/charsets.ts";
import { NotFoundError } from "../errors.ts";
import { type Kom, nullIfUnreadable } from "../kom.ts";
import type { Names } from "../names.ts";
import type { AuxItem } from "../../api/shapes/common.ts";
import { formatTime } from "../../api/time.ts";

/** lyskomd's default limit. It cuts off what is over it without a word, so we refuse it. */
const MAX_AUX_DATA = 16_384;

const TAG_NAMES = new Map<number, string>(
  Object.entries(AUX_TAGS).map(([name, tag]) => [tag, name]),
);
const SHOWN_BY_DEFAULT = new Set([2, 14, 16, 21, 28, 10401, 10402, 10403, 10404]);

/** The data of the first item with this tag. */
export function auxData(items: wire.AuxItem[], name: keyof typeof AUX_TAGS): string | undefined {
  const item = items.find(({ tag, flags }) => tag === AUX_TAGS[name] && !flags.deleted);
  return item && decodeUnlabelled(item.data);
}

/** One aux-item, with its creator's name. */
export function describeAuxItem(names: Names, item: wire.AuxItem): AuxItem {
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
export function describeAuxItems(names: Names, items: wire.AuxItem[], aux: AuxFilter): AuxItem[] {
  return items
    .filter(({ tag, flags }) => !flags.deleted && (aux === "all" || SHOWN_BY_DEFAULT.has(tag)))
    .map((item) => describeAuxItem(names, item));
}

/** An aux-item as the server takes it. `field` names its data in an error. */
export function encodeAuxItem(item: NewAuxItem, field: string): wire.AuxItemInput {
  const data = encodeUtf8(item.data);
  if (data.length > MAX_AUX_DATA) throw new ValueError(field, `is over ${MAX_AUX_DATA} bytes`);
  const flags = { ...wire.auxItemFlags.none, ...item.flags };
  return { tag: item.tag, flags, inherit_limit: item.inherit_limit ?? 0, data };
}

/** Adds an aux-item to a text, and returns the number that it got. */
export async function addAuxItem(
  kom: Kom,
  text_no: number,
  item: NewAuxItem,
): Promise<number | null> {
  const added = encodeAuxItem(item, "data");
  const [, stat] = await Promise.all([
    kom.call("modify-text-info", { text_no, delete: [], add: [added] }),
    kom.call("get-text-stat", { text_no }).catch(nullIfUnreadable),
  ]);
  const ours = ({ tag, creator, data }: wire.AuxItem): boolean =>
    tag === item.tag && creator === kom.login.persNo && decodeUnlabelled(data) === item.data;
  return stat?.aux_items.findLast(ours)?.aux_no ?? null;
}

/** Removes an aux-item from a text. */
export async function deleteAuxItem(kom: Kom, text_no: number, auxNo: number): Promise<void> {
  // The server gives one error for an item that is absent and one that is someone else's.
  const stat = await kom.call("get-text-stat", { text_no });
  if (!stat.aux_items.some((item) => item.aux_no === auxNo && !item.flags.deleted)) {
    throw new NotFoundError(`Text ${text_no} has no aux-item ${auxNo}.`);
  }
  await kom.call("modify-text-info", { text_no, delete: [auxNo], add: [] });
}
