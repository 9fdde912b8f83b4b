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
) => Omit<EventData<Name>, "sent_at"> | Omit<EventData<"sent-message">, "sent_at">;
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

/** Stands as the sender in the copy of a message that the person sent in another session. */
export const SENT_ELSEWHERE = 0;

const NEWS: Describers = {
  "send-message": (names, { sender, recipient: conf_no, message: text }) => {
    const recipient = names.conference(conf_no);
    if (sender !== SENT_ELSEWHERE) return { sender: names.person(sender), recipient, text };
    const to_person = conf_no !== 0 && names.microConference(conf_no)?.type.letterbox === 1;
    return { recipient, to_person, text };
  },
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

/** For a message, which cannot be fetched again, and so goes out even if its names cannot be had. */
const NUMBERS: Names = {
  person: (pers_no) => ({ pers_no, pers_name: `Person ${pers_no}` }),
  conference: (conf_no) => conf_no ? { conf_no, name: `Conference ${conf_no}` } : null,
  microConference: () => null,
  authorOf: () => null,
};

/** An event's data, with names filled in. The message must be of one of the kinds above. */
export function describeEvent(kom: Kom, { name, fields }: AsyncMessage): Promise<object> {
  const describer = NEWS[name as Announced] ?? PRESENCE[name as Announced];
  const describe = describer as (names: Names, fields: object) => object;
  const naming = withNames(kom, (names) => describe(names, fields));
  return name === "send-message" ? naming.catch(() => describe(NUMBERS, fields)) : naming;
}
