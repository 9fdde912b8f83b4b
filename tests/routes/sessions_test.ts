import assert from "node:assert/strict";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { SOFTWARE } from "../support/api.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const LOGIN = "sessions/current/login";
const WHO_AM_I = "sessions/current/who-am-i";

/** The session as another connection sees it. */
async function seenBy(actor, { sessionNo }) {
  const all = await actor.call("who-is-on-dynamic", {
    want_visible: true,
    want_invisible: true,
    active_last: 0,
  });
  return all.find(({ session }) => session === sessionNo);
}

komTest("opening a session tells the server the client's name", async (world) => {
  const bo = await world.actor("Bo");
  const { status, headers, json } = await world.api().request("POST", "sessions/", {
    client: { name: "jskom å", version: 0.9 },
  });
  assert.equal(status, 201);
  assert.equal(headers.get("Httpkom-Connection"), json.connection_id);
  assert.match(json.connection_id, /^[0-9a-f]{8}-[0-9a-f]{4}-4/);
  assert.equal(await bo.call("get-client-name", json), "jskom å");
  assert.equal(await bo.call("get-client-version", json), "0.9");
});

komTest("a session is not opened with an id, or with a bad client", async (world) => {
  const api = await world.session();
  await api.refused(409, /Httpkom-Connection/, "POST", "sessions/", SOFTWARE);
  await world.api().refused(400, 'Missing "client".', "POST", "sessions/");
  await world.api().refused(400, 'Missing "client.version".', "POST", "sessions/", {
    client: { name: "x" },
  });
  await world.api().refused(400, "StringTooLong", "POST", "sessions/", {
    client: { name: "x".repeat(99), version: "1" },
  });
  assert.equal(await world.openSessions(), 1);
});

komTest("login and logout show on the server", async (world) => {
  const [asa, bo] = [await world.actor("Åsa Öberg"), await world.actor("Bo")];
  const api = await world.session();
  for (const path of [LOGIN, "sessions/login"]) {
    const reply = await api.request("POST", path, {
      pers_no: asa.persNo,
      pers_name: "",
      passwd: PASSWORD,
    });
    assert.deepEqual([reply.status, reply.json, reply.headers.get("Httpkom-Connection")], [
      201,
      asa.ref,
      null,
    ]);
    assert.equal((await seenBy(bo, api)).person, asa.persNo);
    assert.deepEqual(await api.get(WHO_AM_I), { session_no: api.sessionNo, person: asa.ref });
    await api.expect(204, "POST", "sessions/current/logout");
    assert.equal((await seenBy(bo, api)).person, 0);
    assert.deepEqual(await api.get(WHO_AM_I), { session_no: api.sessionNo, person: null });
  }
});

komTest("a name at login is expanded as LysKOM users expect", async (world) => {
  const [ek, ekman] = [await world.actor("Bo Ek (at home)"), await world.actor("Bo Ekman")];
  const api = await world.session();
  const login = (pers_name) =>
    api.expect(201, "POST", LOGIN, { pers_no: "", pers_name, passwd: PASSWORD });
  assert.deepEqual(await login("b ekm"), ekman.ref);
  assert.deepEqual(await login(" bo  ek "), ek.ref);
  assert.deepEqual(await login("Bo\u00a0Ekman"), ekman.ref);
  assert.deepEqual(await login(`#${ekman.persNo}`), ekman.ref);
  await api.refused(400, /^ambiguous recipient: bo .*Bo Ekman/, "POST", LOGIN, {
    pers_name: "bo",
    passwd: "x",
  });
  await api.refused(400, "recipient not found: Notices", "POST", LOGIN, {
    pers_name: "Notices",
    passwd: "x",
  });
});

komTest(
  "a failed login keeps the earlier one, and a repeated one changes nothing",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    await api.refused(401, "InvalidPassword", "POST", LOGIN, {
      pers_no: bo.persNo,
      passwd: "wrong",
    });
    assert.deepEqual((await api.get(WHO_AM_I)).person, asa.ref);
    await times(5, () => api.login(asa));
    assert.deepEqual((await api.get(WHO_AM_I)).person, asa.ref);
    await api.login(bo);
    assert.deepEqual((await api.get(WHO_AM_I)).person, bo.ref);
  },
);

komTest("activity and the working conference show on the server", async (world) => {
  const { bo, conf, api } = await world.cast();
  assert.equal((await seenBy(bo, api)).flags.user_active_used, 0);
  await api.expect(204, "POST", "sessions/current/active");
  assert.equal((await seenBy(bo, api)).flags.user_active_used, 1);
  for (const conf_no of [conf, 0]) {
    await api.expect(204, "POST", "sessions/current/working-conference", { conf_no });
    assert.equal((await seenBy(bo, api)).working_conference, conf_no);
  }
});

komTest("a session ends by 0, by its number, or from another session", async (world) => {
  const { asa, bo, api: other } = await world.cast();
  const ways = [
    (api) => api.expect(204, "DELETE", "sessions/0"),
    (api) => api.expect(204, "DELETE", `sessions/${api.sessionNo}`),
    (api) => other.expect(204, "DELETE", `sessions/${api.sessionNo}`),
  ];
  for (const end of ways) {
    const api = await world.session(asa);
    await end(api);
    await api.expect(403, "GET", WHO_AM_I);
    await until(async () => !await seenBy(bo, api));
  }
  assert.equal(await world.openSessions(), 1);
});

komTest(
  "ending one's own session succeeds even if the server's reply is lost",
  { relay: true },
  async (world) => {
    const { asa, api } = await world.cast();
    const other = await world.session(asa);
    world.relay.loseReplyTo(55);
    await api.expect(204, "DELETE", "sessions/0");
    world.relay.loseReplyTo(55);
    await other.expect(502, "DELETE", "sessions/9999");
  },
);

komTest("nobody ends another person's session", async (world) => {
  const { bo, api } = await world.cast();
  const [his, nobodys] = [await world.session(bo), await world.session()];
  await api.refused(400, "PermissionDenied", "DELETE", `sessions/${his.sessionNo}`);
  await nobodys.expect(401, "DELETE", `sessions/${his.sessionNo}`);
  await api.refused(404, "UndefinedSession", "DELETE", "sessions/9999");
  await his.get(WHO_AM_I);
});

komTest("a session that the server ends leaves the store with no request made", async (world) => {
  const { asa, api } = await world.cast();
  await asa.call("disconnect", { session_no: api.sessionNo });
  await until(async () => await world.openSessions() === 0);
  await api.expect(403, "GET", WHO_AM_I);
});

komTest("every request that races a disconnect is answered", async (world) => {
  const api = await world.session();
  const replies = await times(
    60,
    (index) => index === 30 ? api.request("DELETE", "sessions/0") : api.request("GET", WHO_AM_I),
  );
  assert.equal(replies.splice(30, 1)[0].status, 204);
  assert.deepEqual(replies.filter(({ status }) => ![200, 403].includes(status)), []);
});

komTest("200 concurrent requests on one session each get their own answer", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNos = await times(200, (index) => bo.write(`Subject ${index}\nBody`, { to: [conf] }));
  const texts = await Promise.all(textNos.map((textNo) => api.get(`texts/${textNo}`)));
  assert.deepEqual(
    texts.map(({ subject }) => subject),
    range(200).map((index) => `Subject ${index}`),
  );
});
