import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, statSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { LoginChangedError } from "../../lib/kom/errors.ts";
import { readKeyFile } from "../../lib/push/key_file.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { backgroundRead } from "../../lib/sessions/request.ts";
import { cutLinks, startKeepingProcess, takeDown } from "../support/keeping.ts";
import { findProgram, run, scratchFolder } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { letter, metric, PUSH, pushTest, say, subscriptions } from "./support.ts";

const LOGIN = "sessions/current/login";

function query(file, sql, ...values) {
  const database = new DatabaseSync(file, { timeout: 10_000 });
  try {
    return database.prepare(sql).all(...values);
  } finally {
    database.close();
  }
}

const rows = ({ dataDir }) => query(`${dataDir}/push.db`, "SELECT * FROM subscriptions");

/** Read by another program: closing a file drops the locks that this process has on it. */
async function everyByte({ dataDir }) {
  const args = readdirSync(dataDir).map((name) => `${dataDir}/${name}`);
  return Buffer.from((await new Deno.Command("cat", { args }).output()).stdout);
}

const sessionsOf = async (observer, { persNo }) =>
  (await observer.call("who-is-on-dynamic", {
    want_visible: true,
    want_invisible: true,
    active_last: 0,
  }))
    .filter(({ person }) => person === persNo);

komTest("without a key file the routes are 404s that name the flag", async (world) => {
  const { api } = await world.cast();
  const { subscription } = world.keep(startPushService()).device();
  await api.refused(404, /--key-file/, "GET", "push-key");
  await api.refused(404, /--key-file/, "PUT", PUSH, subscription);
  await api.refused(404, /--key-file/, "DELETE", PUSH);
});

pushTest(
  "the key file is made for its owner, and gives the same key however it is saved",
  async (world) => {
    const { api } = await world.cast();
    const { keyFile } = world;
    const key = await api.get("push-key");
    assert.deepEqual([
      statSync(keyFile).mode & 0o777,
      Buffer.from(key.public_key, "base64url").length,
    ], [0o600, 65]);
    const secret = Deno.readTextFileSync(keyFile).trim();
    Deno.writeTextFileSync(keyFile, `\ufeff${secret}\r\n`);
    await world.restartGateway([api]);
    assert.deepEqual(await api.get("push-key"), key);
    assert.equal(readKeyFile(`${keyFile}.missing`), undefined);
    Deno.writeTextFileSync(keyFile, "hemligt\n");
    await assert.rejects(world.restartGateway(), {
      name: "ConfigError",
      message: /key file .*32 random/,
    });
    await assert.rejects(
      world.restartGateway([], { keyFile: `${world.dataDir}/key` }),
      /inside --data-dir/,
    );
    await assert.rejects(world.restartGateway([], { keyFile: `${keyFile}.d/key` }), /No such file/);
    Deno.writeTextFileSync(keyFile, secret);
    await world.restartGateway([api]);
    assert.deepEqual(await api.get("push-key"), key);
  },
);

pushTest(
  "bad keys, a foreign origin and a session that is not kept are named in a 400",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const device = world.pushService.device((await api.get("push-key")).public_key);
    const { endpoint, keys } = device.subscription;
    const foreign = world.keep(startPushService());
    const offCurve = Buffer.alloc(65, 4).toString("base64url");
    for (
      const [cause, fields] of [
        [/"endpoint".*--push-origin/, { endpoint: `${foreign.origin}/a` }],
        [/"endpoint".*URL/, { endpoint: "nowhere" }],
        [/"keys.p256dh"/, { keys: { ...keys, p256dh: offCurve } }],
        [/"keys.p256dh"/, { keys: { ...keys, p256dh: keys.auth } }],
        [/"keys.auth"/, { keys: { ...keys, auth: "AAAA" } }],
        [/"keys"/, { keys: undefined }],
        [/"about/, { about: ["gossip"] }],
      ]
    ) await api.refused(400, cause, "PUT", PUSH, { endpoint, keys, ...fields });
    const unkept = await world.session();
    await unkept.expect(201, "POST", LOGIN, { ...asa.ref, passwd: PASSWORD, keep: false });
    await unkept.refused(400, /kept/, "PUT", PUSH, device.subscription);
    assert.equal(await subscriptions(world), 0);
    // Some clients send the keys as btoa() gives them.
    const padded = (key) => Buffer.from(key, "base64url").toString("base64");
    await api.expect(204, "PUT", PUSH, {
      endpoint,
      keys: { p256dh: padded(keys.p256dh), auth: padded(keys.auth) },
    });
    await say(bo, asa, "Hej");
    await device.next();
    assert.deepEqual(foreign.paths, []);
  },
);

pushTest("a session has one subscription, and so has a device", async (world) => {
  const { asa, bo, api } = await world.cast();
  const replaced = await world.subscribe(api);
  const device = await world.subscribe(api);
  await say(bo, asa, "To Åsa");
  await device.next();
  const his = await world.session(bo);
  await his.expect(204, "PUT", PUSH, device.subscription);
  await say(bo, asa, "To Åsa, whose browser it no longer is");
  await say(asa, bo, "To Bo");
  assert.equal((await device.next(2)).body, "To Bo");
  assert.deepEqual([replaced.tries, await subscriptions(world), rows(world).length], [[], 1, 1]);
});

pushTest("a subscription is refused if someone else logs in while it is made", async (world) => {
  const { bo, api } = await world.cast();
  const { store, push } = world.services;
  const session = store.get(api.id);
  const claim = store.limits.budget.claim(session);
  const body = { ...world.pushService.device().subscription, about: ["letters"] };
  let loggingIn;
  const subscribing = backgroundRead(session, { client: session.client, claim }, (kom) => {
    // A login does not wait long for a slow request, so it can come between a reply and its use.
    const call = (...args) =>
      kom.call(...args).then((reply) => (loggingIn ??= api.login(bo)).then(() => reply));
    return push.subscribe({ login: kom.login, call }, api.id, body, "https://kom.example.org");
  });
  await assert.rejects(subscribing, LoginChangedError).finally(() => claim.release());
  assert.deepEqual([session.isKept, await subscriptions(world)], [true, 0]);
});

pushTest("every way that a session ends, ends its subscription", async (world) => {
  const bo = await world.actor("Bo");
  const ways = {
    "unsubscribing": (api) => api.expect(204, "DELETE", PUSH),
    "logout": (api) => api.expect(204, "POST", "sessions/current/logout"),
    "disconnect": (api) => api.expect(204, "DELETE", "sessions/0"),
    "another login": (api) => api.login(bo),
    "a login that is not kept": (api, person) =>
      api.expect(201, "POST", LOGIN, { ...person.ref, passwd: PASSWORD, keep: false }),
    "being thrown out": (api, person) => person.call("disconnect", { session_no: api.sessionNo }),
    "ending all": async (_api, person) =>
      (await world.session(person)).expect(204, "DELETE", `persons/${person.persNo}/sessions/`),
    async "a password changed elsewhere"(api, person) {
      await person.call("set-passwd", { pers_no: person.persNo, old_pwd: PASSWORD, new_pwd: "ny" });
      await cutLinks(world, api);
    },
    "deleting the person": (_api, person) => person.call("delete-conf", { conf_no: person.persNo }),
    "idling": () => world.passTime(90 * 24 * 3600),
  };
  const devices = [];
  for (const [way, end] of Object.entries(ways)) {
    const person = await world.actor(`Ended by ${way}`);
    const api = await world.session(person);
    devices.push(await world.subscribe(api));
    const [{ sealed }] = rows(world);
    await end(api, person);
    await until(async () => await subscriptions(world) === 0, way);
    assert.deepEqual([rows(world), (await everyByte(world)).includes(Buffer.from(sealed))], [
      [],
      false,
    ], way);
    await say(bo, { persNo: 0 }, "To all");
    await letter(bo, person).catch(() => {});
    await letter(bo, bo);
  }
  const last = await world.subscribe(await world.session(bo));
  await letter(await world.actor("Last"), bo);
  await last.next();
  assert.deepEqual(devices.flatMap(({ tries }) => tries), []);
});

pushTest(
  "only a subscribed session comes back by itself, and a letter from meanwhile is notified once",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    await world.session(bo);
    await letter(bo, asa, "From before she subscribed\n");
    const device = await world.subscribe(api);
    const first = await letter(bo, asa);
    await device.next();
    const bytes = await everyByte(world);
    for (const secret of [api.id, device.subscription.endpoint, device.subscription.keys.auth]) {
      assert.ok(!bytes.includes(secret), secret);
    }
    let missed;
    await world.restartGateway([], {
      async whileDown() {
        await letter(bo, asa, "Read in another client\n");
        await asa.call("mark-as-read", { conf_no: asa.persNo, local_nos: [3] });
        missed = await letter(bo, asa);
      },
    });
    await device.next(2);
    assert.deepEqual([(await sessionsOf(bo, asa)).length, (await sessionsOf(bo, bo)).length], [
      2,
      1,
    ]);
    await world.restartGateway();
    await until(() => world.services.store.get(api.id)?.link.closed === false);
    const reopen = await takeDown(world, api);
    const whileCut = await letter(bo, asa);
    reopen();
    await device.next(3);
    await say(bo, asa, "Hej");
    await device.next(4);
    assert.deepEqual(device.shown.map(({ text_no }) => text_no), [first, missed, whileCut, null]);
  },
);

pushTest("a session that nobody opens expires, however it is brought back", async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const lastUsed = () => world.services.store.get(api.id).lastUsedTime;
  const used = lastUsed();
  await until(() => Date.now() > used + 1200);
  await world.restartGateway([], { whileDown: () => letter(bo, asa) });
  await device.next();
  assert.ok(lastUsed() < used + 1000, "Neither a start nor a notification is use.");
  await world.restartGateway([], { idleTimeout: 1, whileDown: () => letter(bo, asa) });
  await until(async () => await subscriptions(world) === 0);
  assert.deepEqual([rows(world), device.tries.length], [[], 1]);
});

pushTest("letters are notified after the server has been restored from a backup", async (world) => {
  const { asa, bo, api } = await world.cast();
  const restore = await world.lyskomd.backUp();
  const device = await world.subscribe(api);
  for (const count of [1, 2]) await letter(bo, asa).then(() => device.next(count));
  const looks = world.relay.calls(121).length;
  await restore();
  await until(() => world.relay.calls(121).length > looks);
  await api.get("texts/marks/");
  await (await world.session(bo)).post({ subject: "Again", to: [asa.persNo] });
  assert.partialDeepStrictEqual(await device.next(3), { title: "Bo Ek: Again", text_no: 1 });
});

pushTest("a lost or changed key file costs the subscriptions, and nothing else", async (world) => {
  const { asa, bo, api } = await world.cast();
  const changes = [
    () => Deno.remove(world.keyFile),
    () => Deno.writeTextFile(world.keyFile, "A".repeat(43)),
  ];
  for (const whileDown of changes) {
    const old = await world.subscribe(api);
    const key = await api.get("push-key");
    await world.restartGateway([api], { whileDown });
    assert.notDeepEqual(await api.get("push-key"), key);
    assert.deepEqual([await subscriptions(world), rows(world)], [0, []]);
    const device = await world.subscribe(api);
    await say(bo, asa, "Hej");
    await device.next();
    assert.deepEqual(old.tries, []);
  }
});

pushTest(
  "a subscription does not outlast what happened while push was off, nor its origin's leave",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const [leaving, staying] = [await world.session(asa), await world.session(asa)];
    const [changed, left, device] = await Promise.all(
      [api, leaving, staying].map((it) => world.subscribe(it)),
    );
    await world.restartGateway([api, leaving], { keyFile: undefined });
    await api.login(bo);
    await leaving.expect(204, "POST", "sessions/current/logout");
    await world.restartGateway();
    await until(async () => await subscriptions(world) === 1);
    await letter(asa, bo);
    await letter(bo, asa);
    await device.next();
    assert.deepEqual([changed.tries, left.tries], [[], []]);
    await world.restartGateway([], { pushOrigins: [] });
    assert.deepEqual(rows(world), []);
  },
);

const prlimit = findProgram("prlimit");

komTest(
  "as a process with few permissions: through kill -9, and a full disk",
  { ignore: !prlimit },
  async (world) => {
    const service = world.keep(startPushService());
    const keyFile = `${await scratchFolder(world)}/key`;
    const gateway = await startKeepingProcess(world, world.lyskomd, {
      flags: ["--key-file", keyFile, "--push-origin", service.origin],
      files: [keyFile],
      // A limit on the size of files fails writes as a full disk does, once its signal is ignored.
      wrapper: ["sh", "-c", `trap '' XFSZ; exec "$@"`, "sh"],
    });
    const { asa, bo, api } = await world.cast();
    const { public_key } = await api.get("push-key");
    const device = service.device(public_key);
    await api.expect(204, "PUT", PUSH, device.subscription);
    await gateway.close();
    const missed = await letter(bo, asa);
    await gateway.start();
    assert.equal((await device.next()).text_no, missed);
    await until(async () =>
      await metric(world, 'httpkom_push_requests_total{outcome="sent"}') === 1
    );
    await run([prlimit, "--pid", `${gateway.process.pid}`, "--fsize=0"]);
    await api.expect(507, "PUT", PUSH, service.device(public_key).subscription);
    await say(bo, asa, "Still to the first device");
    await device.next(2);
    await api.expect(507, "DELETE", PUSH);
    await gateway.killAndStart();
    const later = await letter(bo, asa);
    assert.equal((await device.next(3)).text_no, later);
  },
);
