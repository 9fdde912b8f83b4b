import type { NewAuxItem } from "../../api/aux_items.ts";
import { GatewayError } from "../../api/errors.ts";
import { KomError } from "../../protocol/errors.ts";
import type { AuxItem, AuxItemInput } from "../../protocol/types.ts";
import { PartlyDoneError } from "../errors.ts";
import { type Kom, nullIfUndefined, nullIfUnreadable } from "../kom.ts";
import { lengthTaken, SAFE_LENGTH, tooLong } from "../server/aux_limits.ts";
import { encodeAuxItem, isAllOf, isStartOf } from "./aux_items.ts";

/** Something that has aux-items. */
export interface AuxOwner {
  name: string;
  read(kom: Kom): Promise<AuxItem[]>;
  modify(kom: Kom, changes: { delete: number[]; add: AuxItemInput[] }): Promise<void>;
}

export function ofText(text_no: number): AuxOwner {
  return {
    name: `Text ${text_no}`,
    read: async (kom) => (await kom.call("get-text-stat", { text_no })).aux_items,
    modify: (kom, changes) => kom.call("modify-text-info", { text_no, ...changes }),
  };
}

export function ofConference(conf_no: number): AuxOwner {
  return {
    name: `Conference ${conf_no}`,
    read: async (kom) => (await kom.call("get-conf-stat", { conf_no })).aux_items,
    modify: (kom, changes) => kom.call("modify-conf-info", { conf_no, ...changes }),
  };
}

export const OF_SERVER: AuxOwner = {
  name: "The server",
  read: async (kom) => (await kom.call("get-info", {})).aux_item_list,
  modify: (kom, changes) => kom.call("modify-system-info", changes),
};

/** Adds an aux-item whole or not at all, and returns the number that it got. */
export async function addAuxItem(
  kom: Kom,
  owner: AuxOwner,
  item: NewAuxItem,
): Promise<number | null> {
  const sent = encodeAuxItem(item);
  const { length } = sent.data;
  const limit = length > SAFE_LENGTH ? await lengthTaken(kom, length) ?? length : length;
  if (length > limit) throw tooLong("data", limit);

  const [, items] = await Promise.all([
    owner.modify(kom, { delete: [], add: [sent] }),
    owner.read(kom).catch(nullIfUnreadable).catch(nullIfUndefined),
  ]);
  const ours = items?.filter(({ creator }) => creator === kom.login.persNo) ?? [];
  const whole = ours.findLast((stored) => isAllOf(stored, sent));
  const cut = whole ? undefined : ours.findLast((stored) => isStartOf(stored, sent));
  if (!cut) return whole?.aux_no ?? null;
  await owner.modify(kom, { delete: [cut.aux_no], add: [] }).catch((error) => {
    if (!(error instanceof KomError)) throw error;
    throw new PartlyDoneError(KomError.of("string-too-long", cut.data.length - 1), ["data"]);
  });
  throw tooLong("data", cut.data.length - 1);
}

/** The same, unless the person has already added such an item with a number above `after`. */
export async function addAuxItemOnce(
  kom: Kom,
  owner: AuxOwner,
  item: NewAuxItem,
  after: number,
): Promise<number | null> {
  const sent = encodeAuxItem(item);
  const earlier = (await owner.read(kom)).find((stored) =>
    stored.aux_no > after && stored.creator === kom.login.persNo && isAllOf(stored, sent)
  );
  return earlier?.aux_no ?? await addAuxItem(kom, owner, item);
}

/** Removes an aux-item. */
export async function deleteAuxItem(kom: Kom, owner: AuxOwner, auxNo: number): Promise<void> {
  // The server gives one error for an item that is absent and one that is someone else's.
  if (!(await owner.read(kom)).some((item) => item.aux_no === auxNo && !item.flags.deleted)) {
    throw new GatewayError("not-found", `${owner.name} has no aux-item ${auxNo}.`);
  }
  await owner.modify(kom, { delete: [auxNo], add: [] });
}
