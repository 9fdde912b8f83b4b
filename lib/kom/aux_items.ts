import { ValueError } from "../protocol/errors.ts";
import * as wire from "../protocol/types.ts";
import { decodeUnlabelled, encodeUtf8 } from "./charsets.ts";
import { NotFoundError } from "./errors.ts";
import type { Kom } from "./kom.ts";
import type { Names } from "./names.ts";
import type { AuxItem } from "./shapes.ts";
import { formatTime } from "./time.ts";

/** The tags of the specification, and komfeeder's. */
export const AUX_TAGS = {
  "content-type": 1,
  "fast-reply": 2,
  "cross-reference": 3,
  "no-comments": 4,
  "personal-comment": 5,
  "request-confirmation": 6,
  "read-confirm": 7,
  "redirect": 8,
  "x-face": 9,
  "alternate-name": 10,
  "pgp-signature": 11,
  "pgp-public-key": 12,
  "e-mail-address": 13,
  "faq-text": 14,
  "creating-software": 15,
  "mx-author": 16,
  "mx-from": 17,
  "mx-reply-to": 18,
  "mx-to": 19,
  "mx-cc": 20,
  "mx-date": 21,
  "mx-message-id": 22,
  "mx-in-reply-to": 23,
  "mx-misc": 24,
  "mx-allow-filter": 25,
  "mx-reject-forward": 26,
  "notify-comments": 27,
  "faq-for-conf": 28,
  "recommended-conf": 29,
  "allowed-content-type": 30,
  "canonical-name": 31,
  "mx-list-name": 32,
  "send-comments-to": 33,
  "world-readable": 34,
  "mx-refuse-import": 35,
  "mx-mime-belongs-to": 10100,
  "mx-mime-part-in": 10101,
  "mx-mime-misc": 10102,
  "mx-envelope-sender": 10103,
  "mx-mime-file-name": 10104,
  "komfeeder-url": 10401,
  "komfeeder-title": 10402,
  "komfeeder-author": 10403,
  "komfeeder-date": 10404,
} as const;

/** lyskomd's default limits. It cuts off what is over them without a word, so we refuse it. */
const MAX_AUX_DATA = 16_384;
export const MAX_AUX_ITEMS = 128;

const TAG_NAMES = new Map<number, string>(
  Object.entries(AUX_TAGS).map(([name, tag]) => [tag, name]),
);
const SHOWN_BY_DEFAULT = new Set([2, 14, 16, 21, 28, 10401, 10402, 10403, 10404]);

/** Which aux-items a reply shows. */
export type AuxFilter = "default" | "all";

/** An aux-item that a client wants stored. */
export interface NewAuxItem {
  tag: number;
  data: string;
  flags?: Partial<AuxItem["flags"]>;
  inherit_limit?: number;
}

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
    kom.textStat(text_no),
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
