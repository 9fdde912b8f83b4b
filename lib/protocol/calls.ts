import {
  array,
  bool,
  bytes,
  type Codec,
  type Fields,
  int16,
  int32,
  int8,
  nothing,
  string,
  struct,
  time,
  type Value,
  type Values,
} from "./codecs.ts";
import * as types from "./types.ts";

/** A call's number, and the types of its arguments and its reply. */
export interface CallType<Arguments, Reply> {
  number: number;
  arguments: Codec<Arguments>;
  reply: Codec<Reply>;
}

function call<F extends Fields, Reply = void>(
  number: number,
  fields: F,
  reply: Codec<Reply> = nothing as Codec<Reply>,
): CallType<Values<F>, Reply> {
  return { number, arguments: struct(fields), reply };
}

const { confNo: conf_no, persNo: pers_no, textNo: text_no, localNo: local_no } = types;
const { sessionNo: session_no } = types;
const aux_items = array(types.auxItemInput);
const auxChanges = { delete: array(int32), add: aux_items };
const newText = { text: bytes, misc_info: array(types.miscInfo), aux_items };
const wanted = { want_pers: bool, want_confs: bool };
const ranges = { want_read_ranges: bool, max_ranges: int32 };
const forwards = { first_local_no: local_no, no_of_existing_texts: int32 };
const backwards = { local_no_ceiling: local_no, no_of_existing_texts: int32 };

/** Every Recommended and Experimental call of Protocol A, edition 11.1. */
// deno-fmt-ignore
export const CALLS = {
  "logout": call(1, {}),
  "change-conference": call(2, { conf_no }),
  "change-name": call(3, { conf_no, new_name: string }),
  "change-what-i-am-doing": call(4, { what_am_i_doing: string }),
  "set-priv-bits": call(7, { pers_no, privileges: types.privBits }),
  "set-passwd": call(8, { pers_no, old_pwd: string, new_pwd: string }),
  "delete-conf": call(11, { conf_no }),
  "sub-member": call(15, { conf_no, pers_no }),
  "set-presentation": call(16, { conf_no, text_no }),
  "set-etc-motd": call(17, { conf_no, text_no }),
  "set-supervisor": call(18, { conf_no, admin: conf_no }),
  "set-permitted-submitters": call(19, { conf_no, perm_sub: conf_no }),
  "set-super-conf": call(20, { conf_no, super_conf: conf_no }),
  "set-conf-type": call(21, { conf_no, type: types.anyConfType }),
  "set-garb-nice": call(22, { conf_no, nice: int32 }),
  "get-marks": call(23, {}, array(types.mark)),
  "get-text": call(25, { text_no, start_char: int32, end_char: int32 }, bytes),
  "mark-as-read": call(27, { conf_no, local_nos: array(local_no) }),
  "delete-text": call(29, { text_no }),
  "add-recipient": call(30, { text_no, conf_no, recpt_type: types.recipientType }),
  "sub-recipient": call(31, { text_no, conf_no }),
  "add-comment": call(32, { text_no, parent: text_no }),
  "sub-comment": call(33, { text_no, parent: text_no }),
  "get-time": call(35, {}, time),
  "add-footnote": call(37, { text_no, parent: text_no }),
  "sub-footnote": call(38, { text_no, parent: text_no }),
  "set-unread": call(40, { conf_no, no_of_unread: int32 }),
  "set-motd-of-lyskom": call(41, { text_no }),
  "enable": call(42, { level: int8 }),
  "sync-kom": call(43, {}),
  "shutdown-kom": call(44, { exit_val: int8 }),
  "get-person-stat": call(49, { pers_no }, types.person),
  "get-unread-confs": call(52, { pers_no }, array(conf_no)),
  "send-message": call(53, { recipient: conf_no, message: string }),
  "disconnect": call(55, { session_no }),
  "who-am-i": call(56, {}, session_no),
  "set-user-area": call(57, { pers_no, user_area: text_no }),
  "get-last-text": call(58, { before: time }, text_no),
  "find-next-text-no": call(60, { start: text_no }, text_no),
  "find-previous-text-no": call(61, { start: text_no }, text_no),
  "login": call(62, { pers_no, passwd: string, invisible: bool }),
  "set-client-version": call(69, { client_name: string, client_version: string }),
  "get-client-name": call(70, { session_no }, string),
  "get-client-version": call(71, { session_no }, string),
  "mark-text": call(72, { text_no, mark_type: int8 }),
  "unmark-text": call(73, { text_no }),
  "re-z-lookup": call(74, { regexp: string, ...wanted }, array(types.confZInfo)),
  "get-version-info": call(75, {}, types.versionInfo),
  "lookup-z-name": call(76, { name: string, ...wanted }, array(types.confZInfo)),
  "set-last-read": call(77, { conf_no, last_read: local_no }),
  "get-uconf-stat": call(78, { conf_no }, types.microConference),
  "set-info": call(79, { info: types.infoOld }),
  "accept-async": call(80, { request_list: array(int32) }),
  "query-async": call(81, {}, array(int32)),
  "user-active": call(82, {}),
  "who-is-on-dynamic": call(83, { want_visible: bool, want_invisible: bool, active_last: int32 },
    array(types.dynamicSessionInfo)),
  "get-static-session-info": call(84, { session_no }, types.staticSessionInfo),
  "get-collate-table": call(85, {}, bytes),
  "create-text": call(86, newText, text_no),
  "create-anonymous-text": call(87, newText, text_no),
  "create-conf": call(88, { name: string, type: types.anyConfType, aux_items }, conf_no),
  "create-person": call(89, { name: string, passwd: string, flags: types.personalFlags, aux_items },
    pers_no),
  "get-text-stat": call(90, { text_no }, types.textStat),
  "get-conf-stat": call(91, { conf_no }, types.conference),
  "modify-text-info": call(92, { text_no, ...auxChanges }),
  "modify-conf-info": call(93, { conf_no, ...auxChanges }),
  "get-info": call(94, {}, types.info),
  "modify-system-info": call(95, auxChanges),
  "query-predefined-aux-items": call(96, {}, array(int32)),
  "set-expire": call(97, { conf_no, expire: int32 }),
  "add-member": call(100,
    { conf_no, pers_no, priority: int8, where: int16, type: types.membershipType }),
  "get-members": call(101, { conf_no, first: int16, no_of_members: int16 }, array(types.member)),
  "set-membership-type": call(102, { pers_no, conf_no, type: types.membershipType }),
  "local-to-global": call(103, { conf_no, ...forwards }, types.textMapping),
  "map-created-texts": call(104, { pers_no, ...forwards }, types.textMapping),
  "set-keep-commented": call(105, { conf_no, keep_commented: int32 }),
  "set-pers-flags": call(106, { pers_no, flags: types.personalFlags }),
  "query-read-texts": call(107, { pers_no, conf_no, ...ranges }, types.membership),
  "get-membership": call(108, { pers_no, first: int16, no_of_confs: int16, ...ranges },
    array(types.membership)),
  "mark-as-unread": call(109, { conf_no, local_no }),
  "set-read-ranges": call(110, { conf_no, read_ranges: array(types.readRange) }),
  "get-stats-description": call(111, {}, types.statsDescription),
  "get-stats": call(112, { what: string }, array(types.stats)),
  "get-boottime-info": call(113, {}, types.staticServerInfo),
  "first-unused-conf-no": call(114, {}, conf_no),
  "first-unused-text-no": call(115, {}, text_no),
  "find-next-conf-no": call(116, { start: conf_no }, conf_no),
  "find-previous-conf-no": call(117, { start: conf_no }, conf_no),
  "get-scheduling": call(118, { session_no }, types.schedulingInfo),
  "set-scheduling": call(119, { session_no, priority: int16, weight: int16 }),
  "set-connection-time-format": call(120, { use_utc: bool }),
  "local-to-global-reverse": call(121, { conf_no, ...backwards }, types.textMapping),
  "map-created-texts-reverse": call(122, { pers_no, ...backwards }, types.textMapping),
};

export type CallName = keyof typeof CALLS;
export type ArgumentsOf<Name extends CallName> = Value<typeof CALLS[Name]["arguments"]>;
export type ReplyOf<Name extends CallName> = Value<typeof CALLS[Name]["reply"]>;

const READING_CALLS: ReadonlySet<string> = new Set(
  Object.keys(CALLS).filter((name) =>
    /^(get|query|find|first|who|local-to|map|lookup|re-z)-/.test(name)
  ),
);

/** Whether a call leaves the server as it was. */
export function onlyReads(name: CallName): boolean {
  return READING_CALLS.has(name);
}
