// What a conference, a person or an author has put up for others to see.

import type { Conference, PersonName, TextStatus } from "../sdk.ts";
import { refOf } from "./texts.ts";
import type { User } from "./user.ts";

/** A lifetime, in days, that counts as for good. */
export const FOR_GOOD = 36_500;

/** A lifetime of ten years or more is not worth telling. */
export const isShortLived = ({ nice }: Conference): boolean => nice < 3650;

export interface ConferenceNotes {
  /** Text numbers, oldest first. */
  faqs: number[];
  /** Where texts should be sent instead: a conference's number or an e-mail address. */
  redirect?: number | string;
}

export function notesOf({ conf_no, aux_items }: Conference): ConferenceNotes {
  const dataOf = (wanted: string): string[] =>
    aux_items.filter(({ tag }) => tag === wanted).map(({ data }) => data);
  const [, confNo, address] = /^(?:LysKOM:\s*(\d+)|E-mail:(.*))/i
    .exec(dataOf("redirect").at(-1) ?? "") ?? [];
  const isOther = Number(confNo) !== conf_no && Number(confNo) <= 65_535;
  return {
    faqs: dataOf("faq-text").map(Number).filter((textNo) => textNo > 0),
    redirect: isOther && Number(confNo) || address?.trim() || undefined,
  };
}

/** Those who have confirmed that they have read a text, each once. */
export async function listConfirmers({ session }: User, text_no: number): Promise<PersonName[]> {
  const { aux_items } = await session.readStatus({ text_no, aux: "all" });
  const persons = aux_items.filter(({ tag }) => tag === "read-confirm").map((it) => it.creator);
  return [...new Map(persons.map((person) => [person.pers_no, person])).values()];
}

/** The server would take a second confirmation, and none can be removed. */
export async function confirmReading(user: User, text: TextStatus): Promise<void> {
  const confirmers = await listConfirmers(user, text.text_no);
  if (!confirmers.some(({ pers_no }) => pers_no === user.person.pers_no)) {
    await user.session.addAuxItem({ ...refOf(text), tag: "read-confirm", data: "" });
  }
  user.noteOwnChange(`text ${text.text_no}`);
}
