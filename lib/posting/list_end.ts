// A person's created texts, and a conference's texts, get consecutive local numbers. A text that is
// deleted leaves a gap in them, which is the only sign that it was ever stored.

import type { Kom } from "../kom/kom.ts";
import { createdTextsOf } from "../kom/persons/persons.ts";
import { nullIfClosed } from "../kom/reading/unread.ts";
import { type MapOwner, walkMap } from "../kom/text_maps.ts";
import { landingsOf, type SentText } from "./sent_text.ts";

/** The highest local number that a person's or a conference's list of texts has given out. */
export interface ListEnd {
  owner: MapOwner;
  localNo: number;
}

export async function endOf(kom: Kom, owner: MapOwner): Promise<ListEnd> {
  if ("conf_no" in owner) {
    return { owner, localNo: (await kom.call("get-uconf-stat", owner)).highest_local_no };
  }
  return { owner, localNo: createdTextsOf(await kom.call("get-person-stat", owner)) };
}

/** An anonymous text is in no person's list, so that of its first recipient is used. */
export async function endOfRecipient(kom: Kom, sent: SentText): Promise<ListEnd | undefined> {
  const [conf_no] = (await landingsOf(kom, sent)).values();
  return conf_no && await endOf(kom, { conf_no }).catch(nullIfClosed) || undefined;
}

async function countMissing(kom: Kom, { owner, localNo }: ListEnd): Promise<number> {
  const { localNo: last } = await endOf(kom, owner);
  let missing = last - localNo;
  if (missing <= 0) return 0;
  for await (const { texts, next } of walkMap(kom, owner, { from: localNo + 1 })) {
    missing -= texts.filter(({ local_no }) => local_no <= last).length;
    if (next > last) break;
  }
  return missing;
}

/** Whether the list has got a text since `end` that is no longer there, or that may not be listed. */
export async function hasGap(kom: Kom, end: ListEnd): Promise<boolean> {
  return await countMissing(kom, end).catch(nullIfClosed) !== 0;
}
