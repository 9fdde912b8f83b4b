import assert from "node:assert/strict";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { administratorSession } from "../support/administrator.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("privileges count only while they are enabled, and only one's own", async (world) => {
  const { bo, api } = await world.cast();
  const admin = await administratorSession(world);
  const denied = (client) => client.refused(400, "PermissionDenied", "POST", "server/sync");
  await denied(admin);
  await admin.enable(255);
  const saves = await bo.collect("sync-db");
  await admin.expect(204, "POST", "server/sync");
  await until(() => saves.length > 0);
  await admin.enable(0);
  await denied(admin);
  await api.expect(204, "PUT", "sessions/current/privileges", { level: 255 });
  await denied(api);
  await api.refused(400, /"level"/, "PUT", "sessions/current/privileges", { level: 256 });
});

komTest("the server's settings change together, or not at all", async (world) => {
  const { bo, conf, api } = await world.cast();
  const admin = await administratorSession(world);
  const motd_of_lyskom = await bo.write("Welcome", { to: [conf] });
  const before = await api.get("server/info");
  await admin.refused(400, "PermissionDenied", "PATCH", "server/info", { motd_of_lyskom });
  await admin.enable(255);
  const bad = { motd_of_lyskom, motd_conf: 999 };
  await admin.refused(400, "UndefinedConference", "PATCH", "server/info", bad);
  assert.deepEqual(await api.get("server/info"), before);

  await admin.expect(204, "PATCH", "server/info", { ...before, motd_of_lyskom });
  await admin.expect(204, "PATCH", "server/info", { kom_news_conf: conf });
  assert.deepEqual(await api.get("server/info"), {
    ...before,
    motd_of_lyskom,
    kom_news_conf: { conf_no: conf, name: "Kitchen" },
  });
  await bo.call("delete-conf", { conf_no: conf });
  await admin.expect(204, "PATCH", "server/info", { motd_of_lyskom: 0 });
  assert.equal((await bo.call("get-info")).motd_of_lyskom, 0);
});

komTest("a server setting that was not changed never fails a change under another name", {
  lyskomd: { config: { "Max marks per text": 2 } },
}, async (world) => {
  const { bo, conf } = await world.cast();
  const admin = await administratorSession(world);
  await admin.enable(255);
  const change = (body) => admin.expect(204, "PATCH", "server/info", body);
  const refused = (status, message, body) =>
    admin.refused(status, message, "PATCH", "server/info", body);
  const text_no = await bo.write("Welcome", { to: [conf] });
  await change({ motd_of_lyskom: text_no });
  await bo.call("mark-text", { text_no, mark_type: 1 });
  await change({ motd_of_lyskom: text_no });
  await refused(409, /^"motd_of_lyskom" must be changed too.*marks/, { kom_news_conf: conf });

  await bo.call("delete-text", { text_no });
  await refused(400, "NoSuchText", { kom_news_conf: conf, motd_of_lyskom: 99 });
  await change({ kom_news_conf: conf });
  assert.partialDeepStrictEqual(await bo.call("get-info"), {
    kom_news_conf: conf,
    motd_of_lyskom: 0,
  });

  await bo.call("delete-conf", { conf_no: conf });
  const stale = await admin.get("server/info");
  await change({ ...stale, motd_of_lyskom: await bo.write("Hello", { to: [3] }) });
  await refused(409, /^"kom_news_conf" must be changed too.*conference 8/, { motd_conf: 4 });
  await refused(400, "UndefinedConference", { motd_conf: conf });
  await change({ motd_conf: 4, kom_news_conf: 3 });
});

komTest("the server's aux-items are added, shown and removed", async (world) => {
  const { conf, api } = await world.cast();
  const admin = await administratorSession(world);
  const item = { tag: "recommended-conf", data: `${conf} 200` };
  await api.refused(400, "PermissionDenied", "POST", "server/aux-items", item);
  await admin.enable(255);
  const { aux_no } = await admin.expect(201, "POST", "server/aux-items", item);
  const visitor = await world.session();
  assert.partialDeepStrictEqual((await visitor.get("server/info")).aux_items, [{
    aux_no,
    ...item,
  }]);
  const path = `server/aux-items/${aux_no}`;
  await api.refused(400, "PermissionDenied", "DELETE", path);
  await admin.expect(204, "DELETE", path);
  assert.deepEqual((await api.get("server/info")).aux_items, []);
  await admin.refused(404, /has no aux-item/, "DELETE", path);
});

komTest("the server's status has its time, start time and counts", async (world) => {
  const { bo, conf, api } = await world.cast();
  await bo.write("a", { to: [conf] });
  const earliest = await bo.call("get-time");
  const status = await api.get("server/status");
  assert.ok(
    earliest <= new Date(status.time) && new Date(status.time) <= await bo.call("get-time"),
  );
  assert.deepEqual(new Date(status.boot_time), (await bo.call("get-boottime-info")).boot_time);
  assert.partialDeepStrictEqual(status, {
    server_software: "lyskomd",
    no_of_texts: 1,
    no_of_confs: 8,
    no_of_persons: 3,
    no_of_sessions: 3,
  });
});

komTest("a person's flags and privileges change together, or not at all", async (world) => {
  const { asa, bo, api } = await world.cast();
  const before = await api.get("persons/current");
  const changes = { flags: { unread_is_secret: true }, privileges: { statistic: 1 } };
  await api.refused(400, "PermissionDenied", "PATCH", "persons/current", changes);
  await api.refused(400, "PermissionDenied", "PATCH", `persons/${bo.persNo}`, changes);
  assert.deepEqual((await api.get("persons/current")).flags, { unread_is_secret: 0 });
  await api.expect(204, "PATCH", "persons/current", { ...before, flags: changes.flags });
  assert.equal((await asa.call("get-person-stat", asa.ref)).flags.unread_is_secret, 1);

  const admin = await administratorSession(world);
  await admin.enable(255);
  await admin.expect(204, "PATCH", `persons/${bo.persNo}`, changes);
  assert.partialDeepStrictEqual(await bo.call("get-person-stat", bo.ref), {
    flags: { unread_is_secret: 1 },
    privileges: { statistic: 1, change_name: 1, admin: 0 },
  });
  await admin.expect(404, "PATCH", "persons/999", changes);
  await admin.expect(204, "PATCH", `persons/${asa.persNo}`, { privileges: { wheel: 1 } });
  await admin.expect(204, "PATCH", "persons/current", { privileges: { wheel: 0 } });
  const { privileges } = await bo.call("get-person-stat", ADMINISTRATOR);
  assert.partialDeepStrictEqual(privileges, { wheel: 0, admin: 1, flg16: 1 });
});

komTest("one session is read in full", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await bo.call("change-conference", { conf_no: conf });
  await bo.call("change-what-i-am-doing", { what_am_i_doing: "Läser." });
  await bo.call("set-client-version", { client_name: "other", client_version: "2" });
  const session_no = await bo.call("who-am-i");
  const { connection_time, ...fixed } = await bo.call("get-static-session-info", { session_no });
  const session = await api.get(`sessions/${session_no}`);
  assert.partialDeepStrictEqual(session, {
    session_no,
    person: bo.ref,
    working_conference: { name: "Kitchen" },
    doing: "Läser.",
    client: { name: "other", version: "2" },
    invisible: false,
    ...fixed,
  });
  assert.deepEqual(new Date(session.connection_time), connection_time);
  assert.partialDeepStrictEqual(await api.get("sessions/0"), {
    session_no: api.sessionNo,
    person: asa.ref,
  });
  assert.partialDeepStrictEqual(await api.get(`sessions/${(await world.session()).sessionNo}`), {
    person: null,
    invisible: true,
  });
  await api.refused(404, "UndefinedSession", "GET", "sessions/999");
});
