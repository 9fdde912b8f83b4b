// The data types of Protocol A, edition 11.1, with the specification's field names.

import {
  array,
  bits,
  bool,
  bytes,
  type Codec,
  enumeration,
  float,
  int16,
  int32,
  int8,
  selection,
  string,
  struct,
  time,
  type Value,
} from "./codecs.ts";

export const confNo = int16;
export const persNo = int16;
export const textNo = int32;
export const localNo = int32;
export const sessionNo = int32;

export const auxItemFlags = bits(
  "deleted",
  "inherit",
  "secret",
  "hide_creator",
  "dont_garb",
  "reserved2",
  "reserved3",
  "reserved4",
);

export const auxItem = struct({
  aux_no: int32,
  tag: int32,
  creator: persNo,
  created_at: time,
  flags: auxItemFlags,
  inherit_limit: int32,
  data: bytes,
});

export const auxItemInput = struct({
  tag: int32,
  flags: auxItemFlags,
  inherit_limit: int32,
  data: bytes,
});

const BASIC_CONF_FLAGS = ["rd_prot", "original", "secret", "letterbox"] as const;

export const basicConfType = bits(...BASIC_CONF_FLAGS);

export const confType = bits(
  ...BASIC_CONF_FLAGS,
  "allow_anonymous",
  "forbid_secret",
  "reserved2",
  "reserved3",
);

/** Four bits or eight. With four, the server picks the rest. */
export const anyConfType: Codec<Value<typeof basicConfType> | Value<typeof confType>> = {
  read(reader) {
    const values = reader.bits();
    if (values.length !== 4 && values.length !== 8) reader.fail("4 or 8 bits");
    const names = Object.keys(confType.none);
    return Object.fromEntries(values.map((bit, at) => [names[at], bit])) as Value<typeof confType>;
  },
  write: (flags, field) =>
    "allow_anonymous" in flags ? confType.write(flags, field) : basicConfType.write(flags, field),
};

export const confZInfo = struct({ name: string, type: basicConfType, conf_no: confNo });

export const conference = struct({
  name: string,
  type: confType,
  creation_time: time,
  last_written: time,
  creator: persNo,
  presentation: textNo,
  supervisor: confNo,
  permitted_submitters: confNo,
  super_conf: confNo,
  msg_of_day: textNo,
  nice: int32,
  keep_commented: int32,
  no_of_members: int16,
  first_local_no: localNo,
  no_of_texts: int32,
  expire: int32,
  aux_items: array(auxItem),
});

export const microConference = struct({
  name: string,
  type: confType,
  highest_local_no: localNo,
  nice: int32,
});

export const textMapping = struct({
  range_begin: localNo,
  range_end: localNo,
  more_texts_exists: bool,
  block: selection({
    sparse: [0, array(struct({ local_no: localNo, text_no: textNo }))],
    dense: [1, struct({ first_local_no: localNo, texts: array(textNo) })],
  }),
});

const infoFields = {
  version: int32,
  conf_pres_conf: confNo,
  pers_pres_conf: confNo,
  motd_conf: confNo,
  kom_news_conf: confNo,
  motd_of_lyskom: textNo,
};

export const infoOld = struct(infoFields);
export const info = struct({ ...infoFields, aux_item_list: array(auxItem) });

export const versionInfo = struct({
  protocol_version: int32,
  server_software: string,
  software_version: string,
});

export const staticServerInfo = struct({
  boot_time: time,
  save_time: time,
  db_status: string,
  existing_texts: int32,
  highest_text_no: textNo,
  existing_confs: int32,
  existing_persons: int32,
  highest_conf_no: confNo,
});

export const personalFlags = bits(
  "unread_is_secret",
  "flg2",
  "flg3",
  "flg4",
  "flg5",
  "flg6",
  "flg7",
  "flg8",
);

export const privBits = bits(
  "wheel",
  "admin",
  "statistic",
  "create_pers",
  "create_conf",
  "change_name",
  "flg7",
  "flg8",
  "flg9",
  "flg10",
  "flg11",
  "flg12",
  "flg13",
  "flg14",
  "flg15",
  "flg16",
);

export const person = struct({
  username: string,
  privileges: privBits,
  flags: personalFlags,
  last_login: time,
  user_area: textNo,
  total_time_present: int32,
  sessions: int32,
  created_lines: int32,
  created_bytes: int32,
  read_texts: int32,
  no_of_text_fetches: int32,
  created_persons: int16,
  created_confs: int16,
  first_created_local_no: int32,
  no_of_created_texts: int32,
  no_of_marks: int16,
  no_of_confs: int16,
});

export const membershipType = bits(
  "invitation",
  "passive",
  "secret",
  "passive_message_invert",
  "reserved2",
  "reserved3",
  "reserved4",
  "reserved5",
);

export const member = struct({
  member: persNo,
  added_by: persNo,
  added_at: time,
  type: membershipType,
});

export const readRange = struct({ first_read: localNo, last_read: localNo });

export const membership = struct({
  position: int32,
  last_time_read: time,
  conference: confNo,
  priority: int8,
  read_ranges: array(readRange, { elidable: true }),
  added_by: persNo,
  added_at: time,
  type: membershipType,
});

export const mark = struct({ text_no: textNo, type: int8 });

export const miscInfo = selection({
  "recpt": [0, confNo],
  "cc-recpt": [1, confNo],
  "comm-to": [2, textNo],
  "comm-in": [3, textNo],
  "footn-to": [4, textNo],
  "footn-in": [5, textNo],
  "loc-no": [6, localNo],
  "rec-time": [7, time],
  "sent-by": [8, persNo],
  "sent-at": [9, time],
  "bcc-recpt": [15, confNo],
});

/** The values of Info-Type that calls and messages use. */
export const recipientType = enumeration({ "recpt": 0, "cc-recpt": 1, "bcc-recpt": 15 });

const textStatFields = {
  creation_time: time,
  author: persNo,
  no_of_lines: int32,
  no_of_chars: int32,
  no_of_marks: int16,
  misc_info: array(miscInfo),
};

export const textStatOld = struct(textStatFields);
export const textStat = struct({ ...textStatFields, aux_items: array(auxItem) });

export const whoInfo = struct({
  person: persNo,
  working_conference: confNo,
  session: sessionNo,
  what_am_i_doing: string,
  username: string,
});

export const staticSessionInfo = struct({
  username: string,
  hostname: string,
  ident_user: string,
  connection_time: time,
});

export const dynamicSessionInfo = struct({
  session: sessionNo,
  person: persNo,
  working_conference: confNo,
  idle_time: int32,
  flags: bits(
    "invisible",
    "user_active_used",
    "user_absent",
    "reserved3",
    "reserved4",
    "reserved5",
    "reserved6",
    "reserved7",
  ),
  what_am_i_doing: string,
});

export const schedulingInfo = struct({ priority: int16, weight: int16 });
export const stats = struct({ average: float, ascent_rate: float, descent_rate: float });
export const statsDescription = struct({ what: array(string), when: array(int32) });

export type AuxItem = Value<typeof auxItem>;
export type AuxItemInput = Value<typeof auxItemInput>;
export type ConfType = Value<typeof confType>;
export type Membership = Value<typeof membership>;
export type MembershipType = Value<typeof membershipType>;
export type MicroConference = Value<typeof microConference>;
export type MiscInfo = Value<typeof miscInfo>;
export type ReadRange = Value<typeof readRange>;
export type RecipientType = Value<typeof recipientType>;
export type TextMapping = Value<typeof textMapping>;
export type TextStat = Value<typeof textStat>;
