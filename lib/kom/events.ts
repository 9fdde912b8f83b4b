import type { AsyncFields, AsyncMessage, AsyncName } from "../protocol/async_messages.ts";
import { describeAuxItem } from "./aux_items.ts";
import type { Kom } from "./kom.ts";
import { RECIPIENT_KINDS } from "./misc_info.ts";
import { conferenceName, personName } from "./names.ts";
import { describeStatus } from "./text_status.ts";

type Describers = {
  [Name in AsyncName]?: (kom: Kom, fields: AsyncFields<Name>) => Promise<object>;
};

async function withConference(kom: Kom, fields: { conf_no: number }): Promise<object> {
  return { ...fields, conference: await conferenceName(kom, fields.conf_no) };
}

async function withPerson(kom: Kom, fields: { pers_no: number }): Promise<object> {
  return { ...fields, person: await personName(kom, fields.pers_no) };
}

async function recipientChange(kom: Kom, fields: AsyncFields<"new-recipient">): Promise<object> {
  return { ...await withConference(kom, fields), type: RECIPIENT_KINDS[fields.type] };
}

const NEWS: Describers = {
  async "send-message"(kom, fields) {
    const [sender, recipient] = await Promise.all([
      personName(kom, fields.sender),
      conferenceName(kom, fields.recipient),
    ]);
    return { sender, recipient, text: fields.message };
  },
  "new-text": (kom, { text_no, text_stat }) => describeStatus(kom, text_no, text_stat, "default"),
  "deleted-text": (kom, { text_no, text_stat }) =>
    describeStatus(kom, text_no, text_stat, "default"),
  async "text-aux-changed"(kom, fields) {
    const [deleted, added] = await Promise.all(
      [fields.deleted, fields.added].map((items) =>
        Promise.all(items.map((item) => describeAuxItem(kom, item)))
      ),
    );
    return { text_no: fields.text_no, deleted, added };
  },
  "new-name": (_kom, fields) => Promise.resolve(fields),
  "new-recipient": recipientChange,
  "sub-recipient": recipientChange,
  async "new-membership"(kom, fields) {
    return Object.assign(
      {},
      ...await Promise.all([withPerson(kom, fields), withConference(kom, fields)]),
    );
  },
  "leave-conf": withConference,
  "new-presentation": withConference,
  "new-motd": withConference,
  "new-user-area": withPerson,
  "sync-db": (_kom, fields) => Promise.resolve(fields),
};

const PRESENCE: Describers = {
  "login": withPerson,
  "logout": withPerson,
  async "i-am-on"(kom, { info }) {
    const [person, working_conference] = await Promise.all([
      personName(kom, info.person),
      conferenceName(kom, info.working_conference),
    ]);
    return { session_no: info.session, person, working_conference, doing: info.what_am_i_doing };
  },
};

/** The events that every stream gets. */
export const NEWS_EVENTS: readonly AsyncName[] = Object.keys(NEWS) as AsyncName[];

/** The events that only a stream with `presence=true` gets. */
export const PRESENCE_EVENTS: readonly AsyncName[] = Object.keys(PRESENCE) as AsyncName[];

/** An event's data, with names filled in. The message must be of one of the kinds above. */
export async function describeEvent(kom: Kom, message: AsyncMessage): Promise<object> {
  const describe = (NEWS[message.name] ?? PRESENCE[message.name]) as (
    kom: Kom,
    fields: object,
  ) => Promise<object>;
  try {
    return await describe(kom, message.fields);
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
