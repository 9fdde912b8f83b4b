import { AUX_TAGS, type NewAuxItem } from "../../api/aux_items.ts";
import { GatewayError } from "../../api/errors.ts";
import type { NewRecipient, NewText } from "../../api/text_fields.ts";
import { isRefusal, KomError, ValueError } from "../../protocol/errors.ts";
import type { ArgumentsOf } from "../../protocol/calls.ts";
import { prepare, type Prepared } from "../../protocol/requests.ts";
import type { AuxItem, AuxItemInput, MiscInfo } from "../../protocol/types.ts";
import { PartlyDoneError } from "../errors.ts";
import { type ClientSoftware, type Kom, nullIfUnreadable } from "../kom.ts";
import {
  itemsPerCall,
  lengthTaken,
  SAFE_LENGTH,
  takesLength,
  tooLong,
} from "../server/aux_limits.ts";
import { encodeAuxItem, isAllOf, isStartOf } from "./aux_items.ts";
import { defaultRecipients } from "./comment_recipients.ts";
import { encodeContent } from "./content.ts";
import { RECIPIENT_TYPES } from "./misc_info.ts";
import { requireSameText } from "./same_text.ts";

/** An aux-item, and the field that it came from. The client's name, which we add, has none. */
interface Item extends AuxItemInput {
  field: string | undefined;
}

/** A text that is ready to be sent. */
export interface Draft {
  /** The call that creates it, and that call's arguments. */
  call: Prepared<number>;
  args: ArgumentsOf<"create-text">;
  /** Whether the server is known to store all its aux-items as they are. */
  isCertain: boolean | Promise<boolean>;
  /** Gives the created text all its aux-items, or deletes it and throws. Safe to repeat. */
  complete(textNo: number): Promise<void>;
}

/** In the specification's order. What is named twice is kept where it comes first in that order. */
function miscInfoOf({ comment_to_list }: NewText, recipient_list: NewRecipient[]): MiscInfo[] {
  const links = new Map<number, MiscInfo>();
  for (const [kind, type] of [["footnote", "footn-to"], ["comment", "comm-to"]] as const) {
    for (const { type: given, text_no: value } of comment_to_list) {
      if (given === kind && !links.has(value)) links.set(value, { type, value });
    }
  }
  const recipients = new Map<number, MiscInfo>();
  for (const kind of ["to", "cc", "bcc"] as const) {
    for (const { type: given, recpt: { conf_no: value } } of recipient_list) {
      if (given !== kind || recipients.has(value)) continue;
      recipients.set(value, { type: RECIPIENT_TYPES[kind], value });
    }
  }
  return [...links.values(), ...recipients.values()];
}

function itemsOf(software: ClientSoftware, text: NewText, contentType: string): Item[] {
  const from = (item: NewAuxItem, field?: string): Item => ({ ...encodeAuxItem(item), field });
  const items = [
    from({ tag: AUX_TAGS["content-type"], data: contentType }, "content_type"),
    ...text.aux_items.map((item, index) => from(item, `aux_items[${index}].data`)),
  ];
  const tag = AUX_TAGS["creating-software"];
  // Beside the list of who is on, a client's name could point out an anonymous author.
  if (text.anonymous || items.some((item) => item.tag === tag)) return items;
  return [...items, from({ tag, data: `${software.name} ${software.version}` })];
}

function longestOf(items: Item[]): number {
  return Math.max(...items.map(({ data }) => data.length));
}

/** The items to send, and whether the server is known to store them all as they are. */
interface Plan {
  items: Item[];
  isCertain: boolean | Promise<boolean>;
}

/** Asks for the server's limits in the same round trip as the text, which does not wait for them. */
function checkLimitsAlongside(kom: Kom, items: Item[]): Plan {
  const isCertain = Promise.all([
    takesLength(kom, longestOf(items)),
    // A server that takes the two items of that probe takes two.
    items.length > 2 ? itemsPerCall(kom, items.length) : items.length,
  ]).then(([takesLongest, perCall]) => takesLongest && perCall === items.length);
  // It can fail while the text's own call is still being waited for.
  isCertain.catch(() => {});
  return { items, isCertain };
}

/** Asks for the server's limits before the text is sent, and refuses items that would be cut. */
async function checkLimitsFirst(kom: Kom, wanted: Item[], isAnonymous: boolean): Promise<Plan> {
  const [limit, perCall] = await Promise.all([
    lengthTaken(kom, longestOf(wanted)),
    itemsPerCall(kom, wanted.length),
  ]);
  const fits = ({ data }: Item): boolean => data.length <= (limit ?? Infinity);
  const overLong = wanted.find((item) => item.field && !fits(item));
  if (overLong) throw tooLong(overLong.field!, limit!);
  // An item that is added afterwards names its creator.
  if (isAnonymous && perCall < wanted.length) {
    const most = Math.max(perCall - 1, 0);
    throw new ValueError("aux_items", `must have at most ${most} items in an anonymous text here`);
  }
  const items = wanted.filter(fits);
  return { items, isCertain: limit !== undefined && items.length <= perCall };
}

/** Removes and returns the first item that matches. */
function take(items: AuxItem[], matches: (item: AuxItem) => boolean): AuxItem | undefined {
  const at = items.findIndex(matches);
  return at < 0 ? undefined : items.splice(at, 1)[0];
}

/** Adds the items that the server dropped, and throws if it cut one. Safe to repeat. */
async function completeItems(
  kom: Kom,
  text_no: number,
  items: Item[],
  isAnonymous: boolean,
): Promise<void> {
  const [stat, perCall] = await Promise.all([
    kom.call("get-text-stat", { text_no }).catch(nullIfUnreadable),
    itemsPerCall(kom, items.length),
  ]);
  if (!stat) return;
  const unmatched = [...stat.aux_items];
  const notWhole = items.filter((sent) => !take(unmatched, (stored) => isAllOf(stored, sent)));
  const missing = notWhole.filter((sent) => {
    // What follows the first items may be inherited, and only look like the start of one of ours.
    const cut = take(
      unmatched,
      (stored) => stored.aux_no <= perCall + 1 && isStartOf(stored, sent),
    );
    if (cut && sent.field) throw tooLong(sent.field, cut.data.length - 1);
    return !cut && (sent.field || perCall > 0);
  });
  // Its items were counted beforehand, and its secret ones are hidden even from their author.
  if (isAnonymous || missing.length === 0) return;
  const step = Math.max(perCall, 1);
  const calls: Promise<void>[] = [];
  for (let at = 0; at < missing.length; at += step) {
    const add = missing.slice(at, at + step);
    calls.push(kom.call("modify-text-info", { text_no, delete: [], add }));
  }
  const [added] = await Promise.all([kom.call("get-text-stat", { text_no }), ...calls]);
  for (const sent of missing) {
    if (!sent.field || added.aux_items.some((stored) => isAllOf(stored, sent))) continue;
    const cut = added.aux_items.findLast((stored) => isStartOf(stored, sent));
    if (cut) throw tooLong(sent.field, cut.data.length - 1);
  }
}

/** Deletes a text that could not be given all its items. */
async function withdraw(kom: Kom, text_no: number, reason: KomError | ValueError): Promise<void> {
  await kom.call("delete-text", { text_no }).catch(nullIfUnreadable).catch((error) => {
    if (!(error instanceof KomError)) throw error;
    const refusal = reason instanceof KomError ? reason : KomError.of("string-too-long", 0);
    throw new PartlyDoneError(refusal, [`text ${text_no}`]);
  });
}

/** Prepares a text in the name of this client. It changes nothing on the server. */
export async function draftText(kom: Kom, text: NewText, software: ClientSoftware): Promise<Draft> {
  const { stored, declared } = encodeContent(text, text.content_type);
  const wanted = itemsOf(software, text, declared);
  const [recipients] = await Promise.all([
    text.recipient_list ?? defaultRecipients(kom, text),
    ...text.comment_to_list.map((link) => requireSameText(kom, link.text_no, link.creation_time)),
  ]);
  // An anonymous text cannot be deleted by its author.
  const { items, isCertain } = text.anonymous || longestOf(wanted) > SAFE_LENGTH
    ? await checkLimitsFirst(kom, wanted, text.anonymous)
    : checkLimitsAlongside(kom, wanted);
  const args = { text: stored, misc_info: miscInfoOf(text, recipients), aux_items: items };
  const call = prepare(text.anonymous ? "create-anonymous-text" : "create-text", args);
  const complete = async (textNo: number): Promise<void> => {
    if (await isCertain) return;
    try {
      await completeItems(kom, textNo, items, text.anonymous);
    } catch (error) {
      if (error instanceof KomError || error instanceof ValueError) {
        await withdraw(kom, textNo, error);
      }
      throw error;
    }
  };
  return { call, args, isCertain, complete };
}

/** A rejection handler for a text's creation. This refusal is what lyskomd gives on a full disk. */
export function explainFullDisk(error: unknown): never {
  if (!isRefusal(error, "temporary-failure")) throw error;
  throw new GatewayError(
    "server-cannot-store",
    "The server cannot store the text just now. Its disk may be full.",
  );
}

/** Stores a text with all its aux-items, or refuses it and stores nothing. Returns its number. */
export async function storeText(
  kom: Kom,
  text: NewText,
  software: ClientSoftware,
): Promise<number> {
  const draft = await draftText(kom, text, software);
  const textNo = await kom.send(draft.call).catch(explainFullDisk);
  await draft.complete(textNo);
  return textNo;
}
