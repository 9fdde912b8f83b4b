import assert from "node:assert/strict";
import { ASYNC_MESSAGES, CALLS, KomConnection, types } from "../../lib/client/mod.ts";
import { prepare } from "../../lib/protocol/requests.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const ADMINISTRATOR = { pers_no: 5, passwd: "gazonk", invisible: false };

/** The calls from 0 to 122 that edition 11.1 of the specification marks Obsolete. */
const OBSOLETE = [
  0,
  5,
  6,
  9,
  10,
  12,
  13,
  14,
  24,
  26,
  28,
  34,
  36,
  39,
  45,
  46,
  47,
  48,
  50,
  51,
  54,
  59,
  63,
  64,
  65,
  66,
  67,
  68,
  98,
  99,
];

/** Messages that lyskomd no longer sends, and one that needs a full server. */
const NOT_SENT = ["i-am-off", "i-am-on-obsolete", "broadcast", "rejected-connection"];

Deno.test("every call that is not obsolete is declared", () => {
  const declared = Object.values(CALLS).map(({ number }) => number);
  assert.deepEqual(declared, range(123).filter((number) => !OBSOLETE.includes(number)));
});

komTest("lyskomd takes every call, and sends every message, as declared", async (world) => {
  const connection = world.keep(await KomConnection.open(world.lyskomd));
  const tried = new Set();
  const heard = new Map();
  connection.listener = { onAsync: ({ name, fields }) => heard.set(name, fields) };
  const call = (name, args = {}) => {
    const prepared = prepare(name, args);
    tried.add(name);
    const readReply = (reader) => {
      const reply = prepared.readReply(reader);
      assert.ok(reader.atEnd(), `${name} leaves some of its reply unread`);
      return reply;
    };
    return connection.send({ ...prepared, readReply }, Infinity).catch((error) =>
      assert.fail(`${name}: ${error.cause ?? error}`)
    );
  };
  const same = async (name, args, expected) =>
    assert.deepEqual(await call(name, args), expected, name);
  const like = async (name, args, expected) =>
    assert.partialDeepStrictEqual(await call(name, args), expected, name);
  const utf8 = (text) => new TextEncoder().encode(text);
  const item = (tag, data) => ({
    tag,
    flags: types.auxItemFlags.none,
    inherit_limit: 0,
    data: utf8(data),
  });

  const request_list = Object.entries(ASYNC_MESSAGES).filter(([name]) =>
    !NOT_SENT.slice(0, 3).includes(name)
  ).map(([, { number }]) => number);
  await call("accept-async", { request_list });
  await same("query-async", {}, request_list);
  await call("set-connection-time-format", { use_utc: true });
  await call("set-client-version", { client_name: "tester", client_version: "2" });
  await call("login", ADMINISTRATOR);
  await call("enable", { level: 255 });

  const session_no = await call("who-am-i");
  await same("get-client-name", { session_no }, "tester");
  await same("get-client-version", { session_no }, "2");
  await like("get-static-session-info", { session_no }, { username: "httpkom%gateway" });
  await call("change-what-i-am-doing", { what_am_i_doing: "Prövar" });
  await call("user-active");
  await like("who-is-on-dynamic", { want_visible: true, want_invisible: false, active_last: 0 }, [{
    person: 5,
    what_am_i_doing: "Prövar",
  }]);
  await call("set-scheduling", { session_no, priority: 0, weight: 7 });
  await same("get-scheduling", { session_no }, { priority: 0, weight: 7 });
  assert.ok(Math.abs(await call("get-time") - Date.now()) < 600_000);
  await like("get-version-info", {}, { protocol_version: 11, server_software: "lyskomd" });
  await like("get-boottime-info", {}, { existing_persons: 1, highest_conf_no: 5 });
  assert.equal((await call("get-collate-table")).length, 256);
  await like("query-predefined-aux-items", {}, [34]);
  await like("get-stats-description", {}, { what: ["clients"] });
  await like("get-stats", { what: "persons" }, [{ average: 1 }]);

  const pers_no = await call("create-person", {
    name: "Eva",
    passwd: "x",
    flags: types.personalFlags.none,
    aux_items: [],
  });
  await call("set-passwd", { pers_no, old_pwd: ADMINISTRATOR.passwd, new_pwd: PASSWORD });
  await call("set-priv-bits", { pers_no, privileges: { ...types.privBits.none, statistic: 1 } });
  await call("set-pers-flags", {
    pers_no,
    flags: { ...types.personalFlags.none, unread_is_secret: 1 },
  });
  await like("get-person-stat", { pers_no }, {
    privileges: { statistic: 1 },
    flags: { unread_is_secret: 1 },
    no_of_confs: 1,
  });

  const conf_no = await call("create-conf", {
    name: "Old",
    type: types.basicConfType.none,
    aux_items: [],
  });
  const membership = { conf_no, pers_no: 5 };
  await call("add-member", {
    ...membership,
    priority: 9,
    where: 0,
    type: types.membershipType.none,
  });
  await call("change-conference", { conf_no });
  const newText = {
    text: utf8("Subject\nBody"),
    misc_info: [{ type: "recpt", value: conf_no }],
    aux_items: [],
  };
  const parent = await call("create-text", newText);
  const text_no = await call("create-text", newText);
  const anonymous = await call("create-anonymous-text", newText);

  await call("change-name", { conf_no, new_name: "New" });
  await call("set-presentation", { conf_no, text_no });
  await call("set-etc-motd", { conf_no, text_no: parent });
  await call("set-supervisor", { conf_no, admin: 1 });
  await call("set-permitted-submitters", { conf_no, perm_sub: 2 });
  await call("set-super-conf", { conf_no, super_conf: 3 });
  await call("set-conf-type", { conf_no, type: { ...types.confType.none, original: 1 } });
  await call("set-garb-nice", { conf_no, nice: 11 });
  await call("set-keep-commented", { conf_no, keep_commented: 12 });
  await call("set-expire", { conf_no, expire: 13 });
  await call("modify-conf-info", { conf_no, delete: [], add: [item(13, "a@example.org")] });
  await like("get-conf-stat", { conf_no }, {
    name: "New",
    presentation: text_no,
    msg_of_day: parent,
    supervisor: 1,
    permitted_submitters: 2,
    super_conf: 3,
    type: { original: 1 },
    nice: 11,
    keep_commented: 12,
    expire: 13,
    no_of_texts: 3,
    aux_items: [{ tag: 13 }],
  });
  await like("get-uconf-stat", { conf_no }, { name: "New", highest_local_no: 3, nice: 11 });
  await like("lookup-z-name", { name: "ev", want_pers: true, want_confs: false }, [{
    conf_no: pers_no,
  }]);
  await like("re-z-lookup", { regexp: "^New$", want_pers: false, want_confs: true }, [{ conf_no }]);
  await same("first-unused-conf-no", {}, conf_no + 1);
  await same("find-next-conf-no", { start: pers_no }, conf_no);
  await same("find-previous-conf-no", { start: conf_no }, pers_no);

  await same("get-text", { text_no, start_char: 8, end_char: 99 }, utf8("Body"));
  await call("add-comment", { text_no, parent });
  await like("get-text-stat", { text_no }, {
    author: 5,
    no_of_chars: 12,
    misc_info: [{ type: "comm-to", value: parent }],
  });
  await call("sub-comment", { text_no, parent });
  await call("add-footnote", { text_no, parent });
  await call("sub-footnote", { text_no, parent });
  await call("add-recipient", { text_no, conf_no: 4, recpt_type: "bcc-recpt" });
  await call("sub-recipient", { text_no, conf_no: 4 });
  await call("modify-text-info", { text_no, delete: [], add: [item(2, "Remark")] });
  await call("mark-text", { text_no, mark_type: 200 });
  await same("get-marks", {}, [{ text_no, type: 200 }]);
  await call("unmark-text", { text_no });
  await same("first-unused-text-no", {}, anonymous + 1);
  await same("find-next-text-no", { start: parent }, text_no);
  await same("find-previous-text-no", { start: text_no }, parent);
  await same("get-last-text", { before: new Date(Date.now() + 86_400_000) }, anonymous);
  const dense = (...texts) => ({ block: { type: "dense", value: { texts } } });
  await like(
    "local-to-global",
    { conf_no, first_local_no: 1, no_of_existing_texts: 9 },
    dense(parent, text_no, anonymous),
  );
  await like(
    "local-to-global-reverse",
    { conf_no, local_no_ceiling: 3, no_of_existing_texts: 9 },
    dense(parent, text_no),
  );
  await like(
    "map-created-texts",
    { pers_no: 5, first_local_no: 1, no_of_existing_texts: 9 },
    dense(parent, text_no),
  );
  await like("map-created-texts-reverse", {
    pers_no: 5,
    local_no_ceiling: 0,
    no_of_existing_texts: 9,
  }, dense(parent, text_no));

  await same("get-unread-confs", { pers_no: 5 }, [conf_no]);
  await call("set-unread", { conf_no, no_of_unread: 0 });
  await call("set-last-read", { conf_no, last_read: 1 });
  await call("set-read-ranges", { conf_no, read_ranges: [{ first_read: 1, last_read: 2 }] });
  await call("mark-as-read", { conf_no, local_nos: [3] });
  await call("mark-as-unread", { conf_no, local_no: 1 });
  await like("query-read-texts", { ...membership, want_read_ranges: true, max_ranges: 0 }, {
    priority: 9,
    read_ranges: [{ first_read: 2, last_read: 3 }],
  });
  await like("get-membership", {
    pers_no: 5,
    first: 0,
    no_of_confs: 1,
    want_read_ranges: false,
    max_ranges: 0,
  }, [{ conference: conf_no }]);
  await call("send-message", { recipient: conf_no, message: "Hej" });
  await call("set-membership-type", {
    ...membership,
    type: { ...types.membershipType.none, secret: 1 },
  });
  await like("get-members", { conf_no, first: 0, no_of_members: 9 }, [{
    member: 5,
    type: { secret: 1 },
  }]);

  await call("set-user-area", { pers_no: 5, user_area: parent });
  await call("set-info", {
    info: {
      version: 0,
      conf_pres_conf: 4,
      pers_pres_conf: 3,
      motd_conf: 2,
      kom_news_conf: 1,
      motd_of_lyskom: 0,
    },
  });
  await call("set-motd-of-lyskom", { text_no });
  await call("modify-system-info", { delete: [], add: [item(31, "kom.example.org")] });
  await like("get-info", {}, {
    conf_pres_conf: 4,
    motd_of_lyskom: text_no,
    aux_item_list: [{ tag: 31 }],
  });
  await call("delete-text", { text_no: anonymous });
  await call("sub-member", membership);
  await call("delete-conf", { conf_no });
  await call("sync-kom");
  const other = await world.actor("Other");
  await call("disconnect", { session_no: await other.call("who-am-i") });
  await call("logout");
  await call("login", ADMINISTRATOR);
  await call("enable", { level: 255 });
  await call("shutdown-kom", { exit_val: 0 });
  await until(() => connection.closed);

  assert.deepEqual([...tried].sort(), Object.keys(CALLS).sort());
  assert.deepEqual([...heard.keys(), ...NOT_SENT].sort(), Object.keys(ASYNC_MESSAGES).sort());
  assert.partialDeepStrictEqual(heard.get("new-text-old"), {
    text_no: anonymous,
    text_stat: { author: 0 },
  });
});

komTest(
  "times are UTC whatever the server's zone",
  { lyskomd: { env: { TZ: "XXX-9" } } },
  async (world) => {
    const connection = world.keep(await KomConnection.open(world.lyskomd));
    assert.ok(Math.abs(await connection.call("get-time", {}) - Date.now()) < 600_000);
  },
);
