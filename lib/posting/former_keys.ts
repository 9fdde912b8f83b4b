// In format 1 of the data directory, a kept session's record held that session's keys.

import * as z from "zod";
import type { NewText } from "../api/text_fields.ts";
import type { Kom } from "../kom/kom.ts";
import { draftText } from "../kom/texts/new_text.ts";
import type { SessionView } from "../sessions/session.ts";
import { digest } from "../util/digest.ts";
import { takeCheckpoint } from "./checkpoint.ts";
import { KeyReusedError } from "./errors.ts";
import type { StoredPost, UnansweredPost } from "./key.ts";
import { describeDraft } from "./sent_text.ts";

const FormerKey = z.object({
  key: z.string(),
  fingerprint: z.string(),
  /** Set while it was unknown whether a text was created: the lowest number that it could have. */
  lowest: z.int().optional(),
  textNo: z.int().optional(),
  isDone: z.boolean(),
});

type FormerKey = z.infer<typeof FormerKey>;

function parse(parts: readonly unknown[]): FormerKey[] {
  return parts.flatMap((part) => FormerKey.safeParse(part).data ?? []);
}

function fingerprintOf(text: NewText): string {
  const fields = [
    text.subject,
    text.content_type.essence,
    text.anonymous,
    (text.recipient_list ?? []).map(({ type, recpt }) => [type, recpt.conf_no]),
    text.comment_to_list.map(({ type, text_no }) => [type, text_no]),
    text.aux_items.map(({ tag, data }) => [tag, data]),
  ];
  return digest(JSON.stringify(fields), text.body);
}

/** The texts that these keys stand for. */
export function formerTextNos(parts: readonly unknown[]): Set<number | undefined> {
  return new Set(parse(parts).map(({ textNo }) => textNo));
}

/** Today's record for `key`, if it is among the session's. Throws if it came with another text. */
export async function formerRecord(
  kom: Kom,
  { formerKeys, software }: SessionView,
  key: string,
  text: NewText,
  fingerprint: string,
): Promise<UnansweredPost | StoredPost | undefined> {
  const { persNo } = kom.login;
  const hash = digest(`${persNo} ${key}`);
  const former = parse(formerKeys).find((part) => part.key === hash);
  const nextTextNo = former?.textNo ?? former?.lowest;
  if (!former || nextTextNo === undefined) return undefined;
  if (former.fingerprint !== fingerprintOf(text)) throw new KeyReusedError(former.textNo);
  const [draft, now] = await Promise.all([
    draftText(kom, { ...text, recipient_list: text.recipient_list ?? [] }, software),
    takeCheckpoint(kom),
  ]);
  const sent = await describeDraft(draft, text.anonymous ? 0 : persNo);
  // No time was stored. With 0, nothing is assumed about whether the server has restarted.
  const before = { ...now, time: 0, nextTextNo };
  const common = { fingerprint, before, software };
  if (former.textNo === undefined) return { ...common, state: "unanswered", sent };
  const state = former.isDone ? "stored" : "incomplete";
  return { ...common, state, textNo: former.textNo, storedBy: now.time, content: sent };
}
