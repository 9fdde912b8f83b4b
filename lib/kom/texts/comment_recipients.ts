import { GatewayError } from "../../api/errors.ts";
import type { NewRecipient, NewText } from "../../api/text_fields.ts";
import { nullIf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo } from "./misc_info.ts";
import { type ProposedRecipient, Routing } from "./routing.ts";

/** The recipients for a comment to a text, by the conventions of the specification. */
export async function commentRecipients(
  kom: Kom,
  text_no: number,
  isAnonymous = false,
  routing: Routing = new Routing(kom),
): Promise<ProposedRecipient[]> {
  const stat = await kom.call("get-text-stat", { text_no });
  // The commenter's own letterbox would show who wrote an anonymous comment.
  const persons = [...new Set(isAnonymous ? [stat.author] : [stat.author, kom.login.persNo])];
  const direct = groupMiscInfo(stat).recipients.filter(({ type }) => type === "to");
  const [places, fallbacks] = await Promise.all([
    Promise.all(direct.map(({ confNo }) => routing.forComments(confNo))),
    Promise.all(persons.map((persNo) => routing.forPerson(persNo))),
  ]);
  const recipients = new Map<number, ProposedRecipient>();
  for (const recpt of places) if (recpt) recipients.set(recpt.conf_no, { type: "to", recpt });
  // Both persons' memberships are asked for at once, though what the first adds counts for the second.
  await Promise.all(persons.map((persNo) => routing.readsAny(persNo, [...recipients.keys()])));
  for (const [at, fallback] of fallbacks.entries()) {
    if (!fallback || recipients.has(fallback.recpt.conf_no)) continue;
    if (await routing.readsAny(persons[at], [...recipients.keys()])) continue;
    recipients.set(fallback.recpt.conf_no, fallback);
  }
  return [...recipients.values()];
}

/** The same for many texts, by number, with `null` for one that cannot be read. */
export async function commentRecipientsOfMany(
  kom: Kom,
  textNos: number[],
): Promise<Record<string, ProposedRecipient[] | null>> {
  const routing = new Routing(kom);
  const lists = await Promise.all(
    textNos.map((textNo) =>
      commentRecipients(kom, textNo, false, routing).catch(nullIf("no-such-text", "text-zero"))
    ),
  );
  return Object.fromEntries(textNos.map((textNo, at) => [textNo, lists[at]]));
}

async function footnoteRecipients(kom: Kom, text_no: number): Promise<NewRecipient[]> {
  const { recipients } = groupMiscInfo(await kom.call("get-text-stat", { text_no }));
  return recipients.map(({ type, confNo }) => ({ type, recpt: { conf_no: confNo } }));
}

/** The recipients for a text that names none: what each text that it is linked to calls for. */
export async function defaultRecipients(kom: Kom, text: NewText): Promise<NewRecipient[]> {
  const lists = await Promise.all(
    text.comment_to_list.map(({ type, text_no }) =>
      type === "footnote"
        ? footnoteRecipients(kom, text_no)
        : commentRecipients(kom, text_no, text.anonymous)
    ),
  );
  const recipients = lists.flat();
  if (lists.length > 0 && recipients.length === 0) {
    throw new GatewayError(
      "no-recipient",
      'Invalid "recipient_list": is needed, since no recipient can be proposed.',
    );
  }
  return recipients;
}
