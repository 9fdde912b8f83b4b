// A LysKOM text holds words or one file, so each photo or file is a footnote by the same author.
// The client shows, counts, marks and deletes them with the text that they belong to.

import { computed } from "@preact/signals";
import { ignoring } from "../core/errors.ts";
import type { CallOptions, Link, Text, TextStatus } from "../sdk.ts";
import { textsOf } from "./texts.ts";
import { perUser, type User } from "./user.ts";

const footnotesBy = ({ author: { pers_no } }: TextStatus, links: Link[]): number[] =>
  links.filter(({ type, author }) => type === "footnote" && pers_no && author?.pers_no === pers_no)
    .map(({ text_no }) => text_no);

/** The texts that may be this one's files. Which of them are is known once they are fetched. */
export const ownFootnotesOf = (text: TextStatus): number[] =>
  footnotesBy(text, text.comment_in_list);

/** The text that this one is a file of, if it is one. */
export const ownerOf = (text: Text): number | undefined =>
  text.body === undefined
    // Links may form a cycle, in which each would hide the next.
    ? footnotesBy(text, text.comment_to_list).find((textNo) => textNo < text.text_no)
    : undefined;

/** A text's photos and files, and theirs, as far as the device has them. */
export function filesOf(user: User, text: Text | undefined): Text[] {
  // A set's iterator also visits what is added meanwhile.
  const all = new Set(text ? [textsOf(user).get(text.text_no) ?? text] : []);
  for (const owner of all) {
    for (const textNo of ownFootnotesOf(owner)) {
      const file = textsOf(user).get(textNo);
      if (file && ownerOf(file) === owner.text_no) all.add(file);
    }
  }
  return [...all].slice(1);
}

/** A text and then its files, as the server has them now. None of it is kept on the device. */
export async function fetchWithFiles(
  { session }: User,
  text: TextStatus,
  options: CallOptions,
): Promise<TextStatus[]> {
  const all = [await session.readText({ text_no: text.text_no }, options)];
  // A restored database may have given the number to another text.
  if (all[0].creation_time !== text.creation_time) return [text];
  for (const owner of all) {
    const footnotes = await Promise.all(
      ownFootnotesOf(owner)
        .map((text_no) => session.readText({ text_no }, options).catch(ignoring("NoSuchText"))),
    );
    for (const each of footnotes) if (each && ownerOf(each) === owner.text_no) all.push(each);
  }
  return all;
}

/** A list without the files whose text is in it. */
export function withoutFiles<Listed extends Text>(texts: Listed[]): Listed[] {
  const listed = new Set(texts.map(({ text_no }) => text_no));
  return texts.filter((text) => !listed.has(ownerOf(text) ?? 0));
}

/** The owner of each file on the device. It changes only when a file comes or goes. */
export const ownersOf = perUser((user) => {
  const pairs = computed(() =>
    JSON.stringify(
      [...textsOf(user).held.rows].flatMap(([textNo, { text }]) =>
        ownerOf(text) ? [[textNo, ownerOf(text)]] : []
      ),
    )
  );
  return computed(() => new Map<number, number>(JSON.parse(pairs.value)));
});
