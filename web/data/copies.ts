// Giving a text one more recipient. It needs a connection.

import type { InputOf, TextStatus } from "../sdk.ts";
import { placesOf, refOf, textsOf } from "./texts.ts";
import type { User } from "./user.ts";

export type RecipientType = NonNullable<InputOf<"addRecipient">["type"]>;

/**
 * The text's footnotes and attachments follow it, if they are in the same places. Gives false if
 * it had that recipient before, whose kind then stays. After a failure it is safe to call again.
 */
export async function addRecipient(
  user: User,
  ref: TextStatus,
  conf_no: number,
  type: RecipientType,
): Promise<boolean> {
  const texts = textsOf(user);
  const text = await texts.require(refOf(ref));
  const places = placesOf(text);
  if (places.includes(conf_no)) return false;
  const links = text.comment_in_list
    .filter(({ type, text_no }) => type === "footnote" || text.attachments?.includes(text_no));
  const parts = (await texts.confirm(links, {})).filter((part) =>
    !placesOf(part).includes(conf_no) && placesOf(part).some((no) => places.includes(no))
  );
  // The text itself goes last, so that a second try does not take the work for done.
  const textNos = [...parts, text].map(({ text_no }) => text_no);
  try {
    for (const text_no of textNos) await user.session.addRecipient({ text_no, conf_no, type });
    return true;
  } finally {
    texts.noteOwnChange(textNos, [conf_no]);
  }
}
