// Finds out whether a post that got no answer arrived, when the gateway no longer knows its key.

import type { CallOptions, InputOf, Text } from "../sdk.ts";
import type { PostTry } from "./drafts.ts";
import { firstTry } from "./outbox.ts";
import type { User } from "./user.ts";

/** What a post and the text that it became have in common. A file's content is not compared. */
export function fingerprintOf(post: InputOf<"writeText"> | Text): string {
  const body = "content_encoding" in post ? "" : post.body ?? "";
  const parents = post.comment_to_list?.map(({ text_no }) => text_no) ?? [];
  const mark = "anonymous" in post && post.anonymous ? "anonymous " : "";
  return `${mark}${parents}|${post.subject}|${body}`.replace(/\s/g, "").normalize();
}

/** What to store before the first try. */
export async function prepareTry(user: User, options: CallOptions): Promise<PostTry> {
  const { session } = user;
  const [latest, person] = await Promise.all([
    session.each("listPersonTexts", { "no-of-texts": 1 }, options).next(),
    session.readPerson({}, options),
  ]);
  const before = { textNo: latest.value?.text_no ?? 0, count: person.created_texts };
  return { ...firstTry(user), before };
}

/** The text that the try became, `none` if it never arrived, or `unknown`. */
export async function findPosted(
  { session }: User,
  { sent, before }: PostTry,
  options: CallOptions,
): Promise<number | "none" | "unknown"> {
  // An older text with the same words could be taken for it.
  if (!before) return "unknown";
  let listed = 0;
  for await (const text of session.each("listPersonTexts", { bodies: true }, options)) {
    if (text.text_no <= before.textNo) break;
    // The server removes the link to a parent that is deleted.
    if ([sent, sent?.replace(/^\d+/, "")].includes(fingerprintOf(text))) return text.text_no;
    listed++;
  }
  // A text that the person has written, and that is not listed, may be this one, deleted since.
  const { created_texts } = await session.readPerson({}, options);
  return created_texts - before.count === listed ? "none" : "unknown";
}
