// Words a notification, within the size that every push service takes.

import { Buffer } from "node:buffer";
import { isText } from "../api/content_type.ts";
import type { PushNotification } from "../sdk/push_notification.ts";
import { type Kom, nullIfUnreadable } from "../kom/kom.ts";
import { withNames } from "../kom/names.ts";
import { contentTypeOf, decodeContent } from "../kom/texts/content.ts";
import { describeNotes } from "../kom/texts/notes.ts";
import { fetchStored, SUBJECT_GUESS } from "../kom/texts/texts.ts";
import type { AsyncFields } from "../protocol/async_messages.ts";
import { visibleText } from "../search/html_text.ts";
import { MAX_WAITING } from "./waiting.ts";

/** The standard allows 4 KB once encrypted, but Firefox on Android takes less than 3. */
const MAX_BYTES = 2048;
const MAX_TITLE_BYTES = 256;
const MAX_SENDER_BYTES = 64;

/** Of a larger text, only the subject is shown. */
const MAX_FETCHED = 256 * 1024;

/** As much of a live message as its notification needs. */
export type WaitingMessage = Pick<AsyncFields<"send-message">, "sender" | "message">;

const ELLIPSIS = "…";

function jsonSize(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/** Cuts between characters as a reader sees them, so that the text adds at most `room` to JSON. */
function cut(text: string, room: number): string {
  const sizeOf = (part: string): number => jsonSize(part) - jsonSize("");
  if (text.length <= room && sizeOf(text) <= room) return text;
  let size = sizeOf(ELLIPSIS);
  for (const { segment, index } of new Intl.Segmenter().segment(text.slice(0, room))) {
    size += sizeOf(segment);
    if (size > room) return text.slice(0, index) + ELLIPSIS;
  }
  return ELLIPSIS;
}

/** A summary counts in its title, and shows the latest in its body. */
function fitted(latest: PushNotification): PushNotification {
  const { type, count } = latest;
  const isSummary = count > 1;
  const title = isSummary
    ? `${count}${count >= MAX_WAITING ? " or more" : ""} new ${type}s`
    : cut(latest.title, MAX_TITLE_BYTES);
  const body = isSummary ? `${latest.title}\n${latest.body}` : latest.body;
  const empty = { ...latest, title, body: "" };
  return { ...empty, body: cut(body.trim(), MAX_BYTES - jsonSize(empty)) };
}

function nameOf(kom: Kom, persNo: number): Promise<string> {
  return withNames(kom, (names) => names.person(persNo).pers_name);
}

/** One notification for these messages, which are oldest first. */
export async function describeMessages(
  kom: Kom,
  messages: WaitingMessage[],
): Promise<PushNotification> {
  const { sender, message } = messages.at(-1)!;
  return fitted({
    type: "message",
    title: await nameOf(kom, sender),
    body: message,
    text_no: null,
    sender_no: messages.every((other) => other.sender === sender) ? sender : null,
    count: messages.length,
  });
}

/** The notification for a text, standing for `count` of them. `undefined` if it cannot be read now. */
export async function describeText(
  kom: Kom,
  type: "letter" | "comment",
  { text_no, text_stat: stat }: AsyncFields<"new-text">,
  count: number,
): Promise<PushNotification | undefined> {
  const contentType = contentTypeOf(stat);
  const hasBody = isText(contentType) && stat.no_of_chars <= MAX_FETCHED;
  const [poster, stored] = await Promise.all([
    nameOf(kom, stat.author),
    fetchStored(kom, text_no, hasBody ? undefined : SUBJECT_GUESS).catch(nullIfUnreadable),
  ]);
  if (!stored) return undefined;
  const { subject, body } = decodeContent(stored, contentType);
  // Any author can claim any sender, so an imported mail names both.
  const sender = describeNotes(stat)?.sender;
  const claimed = sender?.name ?? sender?.address;
  const author = claimed ? `${cut(claimed, MAX_SENDER_BYTES)}, via ${poster}` : poster;
  const words = hasBody && typeof body === "string" ? body : "";
  return fitted({
    type,
    title: subject.trim() ? `${author}: ${subject.trim()}` : author,
    body: contentType.essence === "text/html" ? visibleText(words).replace(/\s+/g, " ") : words,
    text_no,
    sender_no: null,
    count,
  });
}

/** One notification for these texts, which are oldest first. It shows the last that can be read. */
export async function describeTexts(
  kom: Kom,
  type: "letter" | "comment",
  textNos: number[],
): Promise<PushNotification | undefined> {
  for (let count = textNos.length; count > 0; count--) {
    const text_no = textNos[count - 1];
    const light = await kom.textStat(text_no);
    const text_stat = light && await kom.wholeStat(text_no, light).catch(nullIfUnreadable);
    const notification = text_stat && await describeText(kom, type, { text_no, text_stat }, count);
    if (notification) return notification;
  }
}
