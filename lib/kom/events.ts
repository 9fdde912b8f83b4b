import type { EventData, EventName } from "../api/events.ts";
import type { ConferenceName, PersonName } from "../api/shapes/common.ts";
import type { AsyncFields, AsyncMessage, AsyncName } from "../protocol/async_messages.ts";
import { describeAuxItem } from "./texts/aux_items.ts";
import type { Kom } from "./kom.ts";
import { RECIPIENT_KINDS } from "./texts/misc_info.ts";
import { type Names, withNames } from "./names.ts";
import { describeStatus } from "./texts/status.ts";

type Announced = EventName & AsyncName;
type Describer<Name extends Announced> = (
  names: Names,
  fields: AsyncFields<Name>,
) => Omit<EventData<Name>, "sent_at">;
type Describers = { [Name in Announced]?: Describer<Name> };

function withConference<Fields extends { conf_no: number }>(
  names: Names,
  fields: Fields,
): Fields & { conference: ConferenceName | null } {
  return { ...fields, conference: names.conference(fields.conf_no) };
}

function withPerson<Fields extends { pers_no: number }>(
  names: Names,
  fields: Fields,
): Fields & { person: PersonName } {
  return { ...fields, person: names.person(fields.pers_no) };
}

const asRecipient = (
  names: Names,
  fields: AsyncFields<"new-recipient">,
): EventData<"new-recipient"> => ({
  ...withConference(names, fields),
  type: RECIPIENT_KINDS[fields.type],
});

const asStatus = (
  names: Names,
  { text_no, text_stat }: AsyncFields<"new-text">,
): EventData<"new-text"> => describeStatus(names, text_no, text_stat, "default");

const NEWS: Describers = {
  "send-message": (names, { sender, recipient, message }) => ({
    sender: names.person(sender),
    recipient: names.conference(recipient),
    text: message,
  }),
  "new-text": asStatus,
  "deleted-text": asStatus,
  "text-aux-changed": (names, { text_no, deleted, added }) => ({
    text_no,
    deleted: deleted.map((item) => describeAuxItem(names, item)),
    added: added.map((item) => describeAuxItem(names, item)),
  }),
  "new-name": (_names, fields) => fields,
  "new-recipient": asRecipient,
  "sub-recipient": asRecipient,
  "new-membership": (names, fields) => ({
    ...withPerson(names, fields),
    ...withConference(names, fields),
  }),
  "leave-conf": withConference,
  "new-presentation": withConference,
  "new-motd": withConference,
  "new-user-area": withPerson,
  "sync-db": () => ({}),
};

const PRESENCE: Describers = {
  "login": withPerson,
  "logout": withPerson,
  "i-am-on": (names, { info }) => ({
    session_no: info.session,
    person: names.person(info.person),
    working_conference: names.conference(info.working_conference),
    doing: info.what_am_i_doing,
  }),
};

/** The events that every stream gets. */
export const NEWS_EVENTS: readonly AsyncName[] = Object.keys(NEWS) as AsyncName[];

/** The events that only a stream with `presence=true` gets. */
export const PRESENCE_EVENTS: readonly AsyncName[] = Object.keys(PRESENCE) as AsyncName[];

/** Stands as the sender in the copy of a message that the person sent in another session. */
export const SENT_ELSEWHERE = 0;

async function describeSentMessage(
  kom: Kom,
  { recipient: conf_no, message: text }: AsyncFields<"send-message">,
): Promise<Omit<EventData<"sent-message">, "sent_at">> {
  if (conf_no === 0) return { recipient: null, to_person: false, text };
  // A message cannot be fetched again, so it goes out even if its recipient's name cannot be had.
  const found = await kom.conference(conf_no).catch(() => null);
  const recipient = { conf_no, name: found?.name ?? `Conference ${conf_no}` };
  return { recipient, to_person: found?.type.letterbox === 1, text };
}

/** An event's data, with names filled in. The message must be of one of the kinds above. */
export async function describeEvent(kom: Kom, message: AsyncMessage): Promise<object> {
  if (message.name === "send-message" && message.fields.sender === SENT_ELSEWHERE) {
    return await describeSentMessage(kom, message.fields);
  }
  const name = message.name as Announced;
  const describe = (NEWS[name] ?? PRESENCE[name]) as (names: Names, fields: object) => object;
  try {
    return await withNames(kom, (names) => describe(names, message.fields));
  } catch (error) {
    if (message.name !== "send-message") throw error;
    // A message cannot be fetched again, so it goes out even if its names cannot be had.
    const { sender, recipient, message: text } = message.fields;
    return {
      sender: { pers_no: sender, pers_name: `Person ${sender}` },
      recipient: recipient ? { conf_no: recipient, name: `Conference ${recipient}` } : null,
      text,
    };
  }
}
