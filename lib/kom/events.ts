import type { AsyncFields, AsyncMessage, AsyncName } from "../protocol/async_messages.ts";
import { describeAuxItem } from "./aux_items.ts";
import type { Kom } from "./kom.ts";
import { RECIPIENT_KINDS } from "./misc_info.ts";
import { type Names, withNames } from "./names.ts";
import { describeStatus } from "./text_status.ts";

type Describer<Fields> = (names: Names, fields: Fields) => object;
type Describers = { [Name in AsyncName]?: Describer<AsyncFields<Name>> };

const asItIs: Describer<object> = (_names, fields) => fields;

const withConference: Describer<{ conf_no: number }> = (names, fields) => ({
  ...fields,
  conference: names.conference(fields.conf_no),
});

const withPerson: Describer<{ pers_no: number }> = (names, fields) => ({
  ...fields,
  person: names.person(fields.pers_no),
});

const asRecipient: Describer<AsyncFields<"new-recipient">> = (names, fields) => ({
  ...withConference(names, fields),
  type: RECIPIENT_KINDS[fields.type],
});

const asStatus: Describer<AsyncFields<"new-text">> = (names, { text_no, text_stat }) =>
  describeStatus(names, text_no, text_stat, "default");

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
  "new-name": asItIs,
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
  "sync-db": asItIs,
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

/** An event's data, with names filled in. The message must be of one of the kinds above. */
export async function describeEvent(kom: Kom, message: AsyncMessage): Promise<object> {
  const describe = (NEWS[message.name] ?? PRESENCE[message.name]) as Describer<object>;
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
