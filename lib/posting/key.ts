import { formatContentType } from "../api/content_type.ts";
import type { NewText } from "../api/text_fields.ts";
import type { ClientSoftware } from "../kom/kom.ts";
import { encodeAuxItem } from "../kom/texts/aux_items.ts";
import { digest } from "../util/digest.ts";
import type { Checkpoint } from "./checkpoint.ts";
import type { SentPost, StoredText } from "./find_posted.ts";
import type { SentContent } from "./sent_text.ts";

const RANDOM_UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/i;

// Records are stored as JSON in `keys.db`, so a change to these types needs a migration.

interface CommonRecord {
  fingerprint: string;
  before: Checkpoint;
}

/** A post that was sent, or was about to be, and has had no answer. */
export interface UnansweredPost extends CommonRecord, SentPost {
  state: "unanswered";
  software: ClientSoftware;
}

/** A post whose text was stored. One that is "incomplete" may still lack aux-items. */
export interface StoredPost extends CommonRecord, StoredText {
  state: "incomplete" | "stored";
  content: SentContent;
  software: ClientSoftware;
}

/** A live message. Nothing on the server shows whether one was sent. */
interface MessageRecord extends CommonRecord {
  state: "sending" | "sent";
}

/** What is known of the write that a key stands for. */
export type KeyRecord = UnansweredPost | StoredPost | MessageRecord;

/** One person's `Idempotency-Key`, with the write that it came with. */
export interface Key {
  /** The server and the person. */
  owner: string;
  /** The same, with the kind of write and the key. */
  secret: string;
  fingerprint: string;
  /** What the disk knows an anonymous post by, if its key could be guessed. It names no person. */
  impersonalName?: string;
}

/** Who sends a key, and to which server. */
export interface KeyOrigin {
  server: string;
  persNo: number;
  key: string;
}

function keyOf({ server, persNo, key }: KeyOrigin, kind: string, fingerprint: string): Key {
  const owner = JSON.stringify([server, persNo]);
  return { owner, secret: JSON.stringify([owner, kind, key]), fingerprint };
}

export function postKey(origin: KeyOrigin, text: NewText): Key {
  const fields = [
    text.subject,
    formatContentType(text.content_type, text.content_type.charset),
    text.anonymous,
    text.recipient_list?.map(({ type, recpt }) => [type, recpt.conf_no]) ?? null,
    text.comment_to_list.map(({ type, text_no }) => [type, text_no]),
    text.aux_items.map(encodeAuxItem).map(({ tag, flags, inherit_limit, data }) => {
      return [tag, Object.values(flags), inherit_limit, digest(data)];
    }),
  ];
  const key = keyOf(origin, "post", digest(JSON.stringify(fields), text.body));
  // Whoever guessed such a key could try each person's number, and see which one has a record.
  if (text.anonymous && !RANDOM_UUID.test(origin.key)) {
    key.impersonalName = JSON.stringify([origin.server, origin.key, key.fingerprint]);
  }
  return key;
}

export function messageKey(origin: KeyOrigin, recipient: number, message: string): Key {
  return keyOf(origin, "message", digest(`${recipient} ${message}`));
}
