import assert from "node:assert/strict";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const say = (from, to, message) => from.call("send-message", { recipient: to.persNo, message });
const said = (stream) => stream.named("send-message").map(({ data }) => data.text);
const closeAll = async (world, ...streams) => {
  await Promise.all(streams.map((stream) => stream.close()));
  await until(async () => await world.openStreams() === 0);
};

/** Returns once the gateway has seen all that the server has sent the session, and named it. */
const catchUp = async (api) => {
  await api.get("sessions/current/who-am-i");
  await api.get("sessions/current/who-am-i");
};

komTest("every kind of event arrives in order, with names filled in", {
  lyskomd: { config: { "Permissive sync": "yes" } },
}, async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const conference = { conf_no: conf, name: "Kitchen" };
  const notices = { conf_no: 3, name: "Notices" };
  await api.expect(204, "POST", "sessions/current/working-conference", { conf_no: conf });
  const stream = await api.listen();
  assert.equal(stream.headers.get("content-type"), "text/event-stream");

  const text_no = await bo.write("a\nb", { to: [conf] });
  assert.deepEqual(await stream.next("new-text"), await api.get(`textstats/${text_no}`));
  await bo.call("modify-text-info", {
    text_no,
    delete: [],
    add: [encodeAuxItem({ tag: 2, data: "Hm" })],
  });
  await bo.call("add-recipient", { text_no, conf_no: 3, recpt_type: "cc-recpt" });
  await bo.call("sub-recipient", { text_no, conf_no: 3 });
  await bo.call("set-presentation", { conf_no: conf, text_no });
  await bo.call("set-etc-motd", { conf_no: conf, text_no });
  await asa.call("set-user-area", { ...asa.ref, user_area: text_no });
  await bo.call("delete-text", { text_no });
  await asa.join(3);
  for (const recipient of [asa.persNo, conf, 0]) {
    await bo.call("send-message", { recipient, message: "Hej då" });
  }
  await bo.call("sub-member", { ...asa.ref, conf_no: conf });
  await stream.next("leave-conf");
  await bo.call("change-name", { conf_no: conf, new_name: "Köket" });
  await bo.call("sync-kom");
  await stream.next("sync-db", 2);
  await asa.call("disconnect", { session_no: api.sessionNo });
  await until(() => stream.ended);

  const expected = [
    ["new-text", { text_no, author: bo.ref }],
    ["text-aux-changed", {
      text_no,
      added: [{ tag: "fast-reply", data: "Hm", creator: bo.ref }],
      deleted: [],
    }],
    ["new-recipient", { text_no, conf_no: 3, type: "cc", conference: notices }],
    ["sub-recipient", { text_no, conf_no: 3, type: "cc", conference: notices }],
    ["new-presentation", {
      conf_no: conf,
      old_presentation: 0,
      new_presentation: text_no,
      conference,
    }],
    ["new-motd", { conf_no: conf, old_motd: 0, new_motd: text_no, conference }],
    ["new-user-area", {
      pers_no: asa.persNo,
      old_user_area: 0,
      new_user_area: text_no,
      person: asa.ref,
    }],
    ["deleted-text", { text_no, author: bo.ref }],
    ["new-membership", { pers_no: asa.persNo, conf_no: 3, person: asa.ref, conference: notices }],
    ["send-message", {
      sender: bo.ref,
      recipient: { conf_no: asa.persNo, name: asa.name },
      text: "Hej då",
    }],
    ["send-message", { recipient: conference }],
    ["send-message", { recipient: null }],
    ["leave-conf", { conf_no: conf, conference }],
    ["new-name", { conf_no: conf, old_name: "Kitchen", new_name: "Köket" }],
    ["sync-db", {}],
    ["sync-db", {}],
    ["closed", { reason: "The LysKOM server closed the connection." }],
  ];
  assert.deepEqual(stream.events.map(({ name }) => name), expected.map(([name]) => name));
  for (const [index, [, data]] of expected.entries()) {
    assert.partialDeepStrictEqual(stream.events[index].data, data);
  }
  assert.ok(stream.events.every(({ id }, index) => id > (stream.events[index - 1]?.id ?? 0)));
});

komTest("an EventSource gets events, with the connection id in its URL", async (world) => {
  const { asa, bo, api } = await world.cast();
  const source = new EventSource(
    `${world.url}/kom/sessions/current/events?Httpkom-Connection=${api.id}`,
  );
  world.keep(source);
  const heard = [];
  source.addEventListener("send-message", (event) => heard.push(event));
  await say(bo, asa, "Fika?");
  await until(() => heard.length > 0);
  assert.equal(JSON.parse(heard[0].data).text, "Fika?");
  assert.match(heard[0].lastEventId, /^[1-9]\d*$/);
});

komTest("presence goes only to the streams that ask for it", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [plain, present] = [await api.listen(), await api.listen("?presence=true")];
  const session_no = await bo.call("who-am-i");
  await bo.call("change-conference", { conf_no: conf });
  await bo.call("logout");
  await bo.call("login", { ...bo.ref, passwd: "hemligt", invisible: false });
  await say(bo, asa, "Done");
  await Promise.all([plain.next("send-message"), present.next("send-message")]);
  assert.deepEqual(plain.events.map(({ name }) => name), ["send-message"]);
  assert.deepEqual(await present.next("i-am-on"), {
    session_no,
    person: bo.ref,
    working_conference: { conf_no: conf, name: "Kitchen" },
    doing: "",
  });
  for (const name of ["login", "logout"]) {
    assert.deepEqual(await present.next(name), { session_no, pers_no: bo.persNo, person: bo.ref });
  }
});

komTest("a session asks the server only for what it needs", async (world) => {
  const api = await world.session();
  const { ask } = await api.socket();
  assert.equal((await ask("81")).reply, "3 { 5 12 13 }");
  await api.listen();
  assert.equal((await ask("81")).reply, "14 { 5 7 8 12 13 14 15 16 17 18 19 20 21 22 }");
});

komTest("a message arrives as it was typed, even before the first stream", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const typed = "one\n\nevent: closed\r\ndata: {}\n\nid: 99\n Ã¥ ";
  await bo.write("Not kept: there has been no stream", { to: [conf] });
  await say(bo, asa, typed);
  await catchUp(api);
  await api.request("HEAD", "sessions/current/events");
  const stream = await api.listen();
  assert.equal((await stream.next("send-message")).text, typed);
  assert.equal(stream.events.length, 1);
});

komTest(
  "a stream starts after Last-Event-ID, or with what no stream has been sent",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const first = await api.listen();
    await say(bo, asa, "1");
    await say(bo, asa, "2");
    await first.next("send-message", 2);
    await closeAll(world, first);
    await bo.write("Kept: there has been a stream", { to: [conf] });
    await say(bo, asa, "3");

    const fresh = await api.listen();
    await fresh.next("send-message");
    assert.deepEqual([fresh.named("new-text").length, said(fresh)], [1, ["3"]]);
    const reloaded = await api.listen(`?after=${first.events[0].id}`);
    const resumed = await api.listen("?after=0", { "Last-Event-ID": first.events[0].id });
    const foreign = await api.listen("", { "Last-Event-ID": 9999 });
    await say(bo, asa, "4");
    await Promise.all([resumed.next("send-message", 3), foreign.next("send-message")]);
    assert.deepEqual([said(resumed), said(foreign)], [["2", "3", "4"], ["4"]]);
    assert.equal((await reloaded.next("send-message")).text, "2");
    await api.refused(400, /"Last-Event-ID"/, "GET", "sessions/current/events", undefined, {
      "Last-Event-ID": "x",
    });
  },
);

komTest(
  "a burst reaches an open stream whole, and a later stream is told what it missed",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const live = await api.listen();
    await times(600, (index) => say(bo, asa, `${index}`));
    await live.next("send-message", 600);
    assert.deepEqual(said(live), range(600).map(String));

    const late = await api.listen("", { "Last-Event-ID": 1 });
    await late.next("send-message", 256);
    assert.deepEqual([late.events[0].name, said(late)], ["missed", range(256, 344).map(String)]);
    const justInTime = await api.listen("", { "Last-Event-ID": late.events[0].id });
    await justInTime.next("send-message", 256);
    assert.deepEqual(justInTime.named("missed"), []);
  },
);

komTest("a message is never shown to the next person who logs in", async (world) => {
  const { asa, bo, api } = await world.cast();
  const cia = await world.actor("Cia");
  for (const logsOutFirst of [true, false]) {
    await api.login(asa);
    await say(bo, asa, "For Åsa");
    if (logsOutFirst) await api.expect(204, "POST", "sessions/current/logout");
    await api.login(cia);
    await say(bo, cia, "For Cia");
    const stream = await api.listen("", { "Last-Event-ID": 0 });
    await stream.next("send-message");
    assert.deepEqual(stream.events.map(({ data }) => data.text), ["For Cia"]);
  }
});

komTest(
  "messages on both sides of a login's reply go to the right person",
  { relay: true },
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const cia = await world.actor("Cia");
    const logins = await bo.collect("login");
    const release = world.relay.hold();
    await say(bo, asa, "For Åsa");
    const switching = api.login(cia);
    await until(() => logins.length);
    await say(bo, cia, "For Cia");
    release();
    await switching;
    const stream = await api.listen("", { "Last-Event-ID": 0 });
    await stream.next("send-message");
    assert.deepEqual(said(stream), ["For Cia"]);
  },
);

komTest("a failed or repeated login keeps the waiting messages", async (world) => {
  const { asa, bo, api } = await world.cast();
  await say(bo, asa, "Kept");
  await api.expect(401, "POST", "sessions/current/login", { pers_no: bo.persNo, passwd: "wrong" });
  await api.login(asa);
  assert.equal((await (await api.listen()).next("send-message")).text, "Kept");
});

komTest(
  "a message goes out even if the connection breaks before its names come",
  { relay: true },
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const stream = await api.listen();
    world.relay.cutAfter = `:3 12 ${asa.persNo} ${bo.persNo} 4HLast\n`.length;
    await say(bo, asa, "Last");
    await until(() => stream.ended);
    assert.partialDeepStrictEqual(stream.events, [{
      data: { text: "Last", sender: { pers_no: bo.persNo } },
    }, { name: "closed" }]);
  },
);
