// The data of each event on a session's stream.

import * as z from "zod";
import { AuxItem, ConferenceName, count, PersonName, Time, words } from "./shapes/common.ts";
import { RecipientKind, TextStatus } from "./shapes/texts.ts";

const text_no = count(1);
const session_no = count(17);
const aConference = { conf_no: count(3), conference: ConferenceName.nullable() };
const aPerson = { pers_no: count(6), person: PersonName };
const RecipientChange = z.object({ text_no, ...aConference, type: RecipientKind });
const LoginChange = z.object({ session_no, ...aPerson });
const Nothing = z.object({});

/** Every event, by name. */
export const EVENTS = {
  "send-message": z.object({
    sender: PersonName,
    recipient: ConferenceName.nullable().describe("Null for a message to everyone."),
    text: words("Fika?"),
    sent_at: Time.nullable().describe("Null only for a message that version 0.1 stored."),
  }),
  "new-text": TextStatus,
  "deleted-text": TextStatus,
  "text-aux-changed": z.object({ text_no, deleted: z.array(AuxItem), added: z.array(AuxItem) }),
  "new-recipient": RecipientChange,
  "sub-recipient": RecipientChange,
  "new-name": z.object({ conf_no: count(3), old_name: words("Kitchen"), new_name: words("Köket") }),
  "new-membership": z.object({ ...aPerson, ...aConference }),
  "leave-conf": z.object(aConference),
  "new-presentation": z.object({
    ...aConference,
    old_presentation: count(0),
    new_presentation: text_no,
  }),
  "new-motd": z.object({ ...aConference, old_motd: count(0), new_motd: text_no }),
  "new-user-area": z.object({ ...aPerson, old_user_area: count(0), new_user_area: text_no }),
  "sync-db": Nothing,

  "login": LoginChange,
  "logout": LoginChange,
  "i-am-on": z.object({
    session_no,
    person: PersonName,
    working_conference: ConferenceName.nullable(),
    doing: words("Reading."),
  }),

  "sent-message": z.object({
    recipient: ConferenceName.nullable().describe("Null for a message to everyone."),
    to_person: z.boolean().describe("Whether the recipient is a letterbox."),
    text: words("Fika?"),
    sent_at: Time,
  }),
  "read-marking": z.object({ text_nos: z.array(text_no), read: z.boolean() }),
  "mark": z.object({ text_no, type: count(100).nullable().describe("Null if it was removed.") }),
  "membership": z.object({ conf_no: count(3) }),

  "reconnected": z.object({ session_no }),
  "missed": Nothing,
  "closed": z.object({ reason: words("The session was disconnected.") }),
};

export type EventName = keyof typeof EVENTS;

export type EventData<Name extends EventName> = z.infer<typeof EVENTS[Name]>;

/** What a person does on one session that their others should hear of. */
export type OwnEventName = "read-marking" | "mark" | "membership";
