import assert from "node:assert/strict";
import { Log } from "../../lib/observe/log.ts";
import { confType, membershipType } from "../../lib/protocol/types.ts";
import { newText } from "../support/api.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("nothing learned under one login is shown under the next", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const secret = await asa.createConference("Conspiracy", { rd_prot: 1, secret: 1 });
  await bo.call("set-supervisor", { conf_no: conf, admin: asa.persNo });
  await asa.call("set-super-conf", { conf_no: conf, super_conf: secret });
  const open = await bo.write("a\nb", { to: [conf] });
  const hidden = await asa.write("Plan\nAt dawn", { to: [secret], commentTo: open });
  const look = async () => [
    (await api.request("GET", `texts/${hidden}`)).status,
    (await api.request("GET", `texts/${hidden}/body`)).status,
    (await api.get(`texts/${open}`)).comment_in_list[0].author,
    (await api.get(`conferences/${conf}?micro=false`)).super_conf.name,
  ];
  assert.deepEqual(await look(), [200, 200, asa.ref, "Conspiracy"]);
  await api.login(bo);
  assert.deepEqual(await look(), [404, 404, null, `Conference ${secret} (does not exist).`]);
});

komTest("a cached text is not served once the right to read it has gone", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  const paths = [`texts/${textNo}`, `texts/${textNo}/body`, `texts/${textNo}/thread`];
  for (const path of paths) await api.get(path);
  await bo.call("set-conf-type", { conf_no: conf, type: { ...confType.none, rd_prot: 1 } });
  await bo.call("sub-member", { ...asa.ref, conf_no: conf });
  for (const path of paths) await api.expect(404, "GET", path);
});

komTest("a name is forgotten when the session itself gives up the right to it", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [left, deleted] = [
    await bo.createConference("Left", { rd_prot: 1, secret: 1 }),
    await asa.createConference("Deleted"),
  ];
  await bo.call("add-member", {
    ...asa.ref,
    conf_no: left,
    priority: 1,
    where: 0,
    type: membershipType.none,
  });
  const superConf = async () => (await api.get(`conferences/${conf}?micro=false`)).super_conf.name;
  for (
    const [super_conf, name, path] of [
      [left, "Left", `persons/current/memberships/${left}`],
      [deleted, "Deleted", `conferences/${deleted}`],
    ]
  ) {
    await bo.call("set-super-conf", { conf_no: conf, super_conf });
    assert.equal(await superConf(), name);
    await api.expect(204, "DELETE", path);
    assert.equal(await superConf(), `Conference ${super_conf} (does not exist).`);
  }
});

komTest(
  "an event that a stream has taken is not sent once the login has changed",
  { relay: true },
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const cia = await world.actor("Cia");
    const stream = await api.listen();
    // The message and the login's reply come together, while the sender's name is still unknown.
    const logins = await bo.collect("login");
    const release = world.relay.hold();
    await bo.call("send-message", { recipient: asa.persNo, message: "For Åsa" });
    const switching = api.login(cia);
    await until(() => logins.length);
    release();
    await switching;
    await bo.call("send-message", { recipient: cia.persNo, message: "For Cia" });
    assert.equal((await stream.next("send-message")).text, "For Cia");
  },
);

komTest("when the server logs the person out, so do we", async (world) => {
  const { asa, bo, api } = await world.cast();
  await bo.call("send-message", { recipient: asa.persNo, message: "For Åsa" });
  await asa.call("delete-conf", { conf_no: asa.persNo });
  assert.equal((await api.get("sessions/current/who-am-i")).person, null);
  await api.expect(401, "GET", "texts/1");
  const stream = await api.listen();
  await api.expect(204, "DELETE", "sessions/0");
  await until(() => stream.ended);
  assert.deepEqual(stream.events.map(({ name }) => name), ["closed"]);
});

komTest("a text's body cannot run script or set a header", async (world) => {
  const { bo, conf, api } = await world.cast();
  const served = {
    "text/html": "text/html; charset=utf-8",
    "image/svg+xml": "image/svg+xml",
    "text/html\r\nSet-Cookie: a=b": "text/plain; charset=utf-8",
    'image/png;name="\r\nSet-Cookie: a=b"': "image/png",
    "bild/räka, text": "text/plain; charset=utf-8",
  };
  for (const [contentType, expected] of Object.entries(served)) {
    const { headers } = await api.request(
      "GET",
      `texts/${await bo.write("a\n<script></script>", { to: [conf], contentType })}/body`,
    );
    assert.match(headers.get("content-security-policy"), /^sandbox; default-src 'none';/);
    const names = [
      "content-type",
      "x-content-type-options",
      "cache-control",
      "referrer-policy",
      "set-cookie",
    ];
    assert.deepEqual(names.map((name) => headers.get(name)), [
      expected,
      "nosniff",
      "private, no-cache",
      "no-referrer",
      null,
    ]);
  }
});

komTest("no id, password or content reaches a log, a metric or an error", {
  options: { trustProxy: true },
}, async (world) => {
  const { asa, api } = await world.cast();
  const forged = '"}\n{"level":"error","event":"forged"}';
  const textNo = await api.post({ subject: "SECRET", body: "SECRET" });
  await api.get(`texts/${textNo}?Httpkom-Connection=${api.id}`);
  const errors = [
    await api.request("POST", "sessions/current/login", { pers_no: 5, passwd: "SECRET" }),
    await api.request("POST", "sessions/current/login", { ...asa.ref, passwd: "SECRET€" }),
    await api.request("POST", "sessions/current/login", '{"passwd": SECRET}'),
    await api.request("POST", "texts/", newText({ subject: "SECRET\n", content_type: "SECRET" })),
    await api.request(
      "SECRET",
      `/${api.id}/${encodeURIComponent(forged)}`,
      undefined,
      { "X-Forwarded-For": "SECRET" },
    ),
    { text: JSON.stringify(await (await api.socket()).ask("62 5 9HSECRET")) },
  ];
  const shown = [
    (await api.request("GET", "/metrics")).text,
    (await api.request("GET", "/stats")).text,
    ...errors.map(({ text }) => text),
  ];
  await world.gateway.close();
  for (const text of [...shown, world.log]) {
    assert.doesNotMatch(text, new RegExp(`SECRET|hemligt|forged|${api.id}`, "i"));
  }
  assert.ok(world.log.trim().split("\n").map((line) => JSON.parse(line)).length > 10);
});

Deno.test("a fault is logged without its message, and no value can break a line", () => {
  let written = "";
  const log = new Log("info", (lines) => written += lines);
  log.addFault(new TypeError("SECRET\n    at SECRET"));
  log.add("info", "test", { value: "a\nb\r\u2028\u0085\x1b" });
  log.flush();
  const [fault, line, end] = written.split(/[\n\r\u2028\u0085]/);
  assert.match(fault, /"error":"TypeError".*secrets_test/);
  assert.doesNotMatch(fault, /SECRET/);
  assert.deepEqual([JSON.parse(line).value, end], ["a\nb\r\u2028\u0085\x1b", ""]);
});

komTest(
  "an administrator who may see a text's status is not given its cached content",
  async (world) => {
    const { asa, api } = await world.cast();
    const path = `texts/${await api.post({ to: [asa.persNo] })}`;
    await api.get(path);
    const admin = await world.session();
    const { ask } = await admin.socket();
    await ask("62 5 6Hgazonk 0");
    await ask("42 2");
    await admin.get(path.replace("texts", "textstats"));
    await admin.expect(404, "GET", path);
  },
);
