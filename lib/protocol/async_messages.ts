import {
  array,
  type Codec,
  type Fields,
  string,
  struct,
  type Value,
  type Values,
} from "./codecs.ts";
import type { Reader } from "./reader.ts";
import * as types from "./types.ts";

function message<F extends Fields>(
  number: number,
  fields: F,
): { number: number; fields: Codec<Values<F>> } {
  return { number, fields: struct(fields) };
}

const { confNo: conf_no, persNo: pers_no, textNo: text_no, sessionNo: session_no } = types;
const auxItems = array(types.auxItem);

/** Every asynchronous message of Protocol A, edition 11.1, named without "async-". */
export const ASYNC_MESSAGES = {
  "new-text-old": message(0, { text_no, text_stat: types.textStatOld }),
  "i-am-off": message(1, { pers_no }),
  "i-am-on-obsolete": message(2, { pers_no, conf_no, what_am_i_doing: string }),
  "new-name": message(5, { conf_no, old_name: string, new_name: string }),
  "i-am-on": message(6, { info: types.whoInfo }),
  "sync-db": message(7, {}),
  "leave-conf": message(8, { conf_no }),
  "login": message(9, { pers_no, session_no }),
  "broadcast": message(10, { sender: pers_no, message: string }),
  "rejected-connection": message(11, {}),
  "send-message": message(12, { recipient: conf_no, sender: pers_no, message: string }),
  "logout": message(13, { pers_no, session_no }),
  "deleted-text": message(14, { text_no, text_stat: types.textStat }),
  "new-text": message(15, { text_no, text_stat: types.textStat }),
  "new-recipient": message(16, { text_no, conf_no, type: types.recipientType }),
  "sub-recipient": message(17, { text_no, conf_no, type: types.recipientType }),
  "new-membership": message(18, { pers_no, conf_no }),
  "new-user-area": message(19, { pers_no, old_user_area: text_no, new_user_area: text_no }),
  "new-presentation": message(20, {
    conf_no,
    old_presentation: text_no,
    new_presentation: text_no,
  }),
  "new-motd": message(21, { conf_no, old_motd: text_no, new_motd: text_no }),
  "text-aux-changed": message(22, { text_no, deleted: auxItems, added: auxItems }),
};

export type AsyncName = keyof typeof ASYNC_MESSAGES;

/** The fields of one kind of message. */
export type AsyncFields<Name extends AsyncName> = Value<typeof ASYNC_MESSAGES[Name]["fields"]>;

/** A message that the server sent of its own accord. */
export type AsyncMessage = {
  [Name in AsyncName]: { name: Name; fields: AsyncFields<Name> };
}[AsyncName];

const NAMES = new Map(
  (Object.keys(ASYNC_MESSAGES) as AsyncName[]).map((name) => [ASYNC_MESSAGES[name].number, name]),
);

/** Reads a message from after its colon. One of an unknown type gives `undefined`. */
export function readAsyncMessage(reader: Reader): AsyncMessage | undefined {
  reader.integer(); // The number of parameters, which framing has made needless.
  const name = NAMES.get(reader.integer());
  return name && { name, fields: ASYNC_MESSAGES[name].fields.read(reader) } as AsyncMessage;
}
