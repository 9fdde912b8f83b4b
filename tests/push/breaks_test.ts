// Nothing is lost, and nothing is sent twice, when the link, the gateway or the server goes down.

import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/connection.ts";
import { readKeyFile } from "../../lib/push/key_file.ts";
import { SubscriptionTable } from "../../lib/push/subscription_table.ts";
import { Actor, PASSWORD } from "../../lib/sandbox/actor.ts";
import { everyByte, startKeepingProcess, takeDown } from "../support/keeping.ts";
import { scratchFolder } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { letter, metric, PUSH, pushTest, say } from "./support.ts";

const titles = (device) => device.shown.map(({ title }) => title.replace("Bo Ek: ", ""));
const unavailable = () => new Response(null, { status: 503 });
const sent = (world, count) =>
  until(async () => await metric(world, 'httpkom_push_requests_total{outcome="sent"}') === count);

/** Waits until the server's clock, which counts whole seconds, has moved. */
function nextSecond() {
  const second = () => Math.floor(Date.now() / 1000);
  const start = second();
  return until(() => second() > start);
}

/** Subscribes, and waits until the gateway has looked for comments that came meanwhile. */
async function subscribeAndRest(world, api, fields) {
  const device = await world.subscribe(api, fields);
  await until(() => world.relay.calls(58).length > 0);
  await api.get("texts/marks/");
  return device;
}

/** Runs `work` with a session that goes straight to the server, whatever has restarted. */
async function as(world, { persNo }, work) {
  const connection = await KomConnection.open(world.lyskomd);
  try {
    await connection.call("login", { pers_no: persNo, passwd: PASSWORD, invisible: true });
    return await work(Object.assign(Object.create(Actor.prototype), { connection, persNo }));
  } finally {
    connection.close();
  }
}

for (const loss of ["crash", "restore"]) {
  pushTest(`letters whose numbers are used again after a ${loss} are notified`, async (world) => {
    const { asa, bo, api } = await world.cast();
    const device = await world.subscribe(api);
    await letter(bo, asa, "Saved\n");
    await device.next();
    const restore = await world.lyskomd.backUp();
    for (const count of [2, 3]) await letter(bo, asa, "Lost\n").then(() => device.next(count));
    await sent(world, 3);
    await world.restartGateway([], {
      async whileDown() {
        await (loss === "crash" ? world.lyskomd.crash() : nextSecond().then(restore));
        await as(world, bo, async (bo) => {
          for (const subject of ["One", "Two", "Three"]) await letter(bo, asa, `${subject}\n`);
        });
      },
    });
    await sent(world, 3);
    await world.restartGateway([], {
      whileDown: () => as(world, bo, (bo) => letter(bo, asa, "Last\n")),
    });
    await device.next(7);
    assert.deepEqual(titles(device), ["Saved", "Lost", "Lost", "One", "Two", "Three", "Last"]);
  });
}

pushTest("an old text that is sent on under a reused local number is notified", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const text_no = await bo.write("Old\n", { to: [conf] });
  await world.lyskomd.backUp();
  const device = await world.subscribe(api);
  await letter(bo, asa, "Lost\n");
  await sent(world, 1);
  await world.restartGateway([], {
    async whileDown() {
      await world.lyskomd.crash(nextSecond);
      const forward = { text_no, conf_no: asa.persNo, recpt_type: "recpt" };
      await as(world, bo, ({ connection }) => connection.call("add-recipient", forward));
    },
  });
  assert.equal((await device.next(2)).text_no, text_no);
});

for (const signal of ["SIGTERM", "SIGKILL"]) {
  komTest(`what waits for a service that is down outlasts ${signal}`, async (world) => {
    const service = world.keep(startPushService());
    const keyFile = `${await scratchFolder(world)}/key`;
    const gateway = await startKeepingProcess(world, world.lyskomd, {
      flags: ["--key-file", keyFile, "--push-origin", service.origin],
      files: [keyFile],
    });
    const { asa, bo, conf, api } = await world.cast();
    const commentTo = await asa.write("A\n", { to: [conf] });
    const device = service.device((await api.get("push-key")).public_key);
    await api.expect(204, "PUT", PUSH, device.subscription);
    device.answer = unavailable;
    await bo.write("Comment\n", { to: [conf], commentTo });
    await until(() => device.tries.length > 0);
    await say(bo, asa, "A telling message");
    await api.get("texts/marks/");
    // A process that is killed has had a second to store it. The third try is later than that.
    if (signal === "SIGKILL") await until(() => device.tries.length > 2);
    gateway.process.kill(signal);
    await gateway.process.ended;
    assert.ok(!(await everyByte(gateway)).includes("telling"));
    device.answer = undefined;
    await gateway.start();
    await sent(world, 2);
    await gateway.killAndStart();
    await bo.write("Last\n", { to: [conf], commentTo });
    await device.next(3);
    assert.deepEqual(device.shown.map(({ title, body }) => body || title).sort(), [
      "A telling message",
      "Bo Ek: Comment",
      "Bo Ek: Last",
    ]);
  });
}

pushTest("comments from a cut link or a restart are notified, each once", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const [hers, his] = [
    await asa.write("A\n", { to: [conf] }),
    await bo.write("B\n", { to: [conf] }),
  ];
  const comment = (subject, more) =>
    bo.write(`${subject}\n`, { to: [conf], commentTo: hers, ...more });
  await comment("From before she subscribed");
  const device = await subscribeAndRest(world, api);
  await comment("Live");
  await device.next(1);

  const reopen = await takeDown(world, api);
  await comment("Read in another client");
  await asa.call("mark-as-read", { conf_no: conf, local_nos: [5] });
  await asa.write("Her own\n", { to: [conf], commentTo: hers });
  await comment("On his", { commentTo: his });
  await comment("Closed", { to: [await bo.createConference("Closed", { rd_prot: 1 })] });
  await comment("Cut");
  await times(150, () => bo.write("Other\n", { to: [conf] }));
  reopen();
  await sent(world, 2);

  await world.restartGateway([], {
    whileDown: () =>
      comment("Also a letter", { to: [conf, asa.persNo] }).then(() => comment("Down")),
  });
  await device.next(4);
  await comment("Last");
  await device.next(5);
  assert.deepEqual(titles(device).sort(), ["Also a letter", "Cut", "Down", "Last", "Live"]);
});

pushTest("a comment is notified if the link is cut just after its announcement", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const commentTo = await asa.write("A\n", { to: [conf] });
  const device = await subscribeAndRest(world, api, { about: ["comments"] });
  // The gateway is now asking who wrote the text that is commented on.
  world.relay.onSend = () => {
    if (world.relay.calls(90).at(-1) !== `${commentTo}`) return;
    world.relay.onSend = undefined;
    world.relay.dropAll();
  };
  world.relay.sent = "";
  const text_no = await bo.write("Comment\n", { to: [conf], commentTo });
  assert.equal((await device.next()).text_no, text_no);
  assert.equal(world.relay.onSend, undefined);
});

pushTest("a text that comes with a new link's login hides no missed comment", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const commentTo = await asa.write("A\n", { to: [conf] });
  const device = await subscribeAndRest(world, api);
  const announced = await bo.collect("new-text");
  const reopen = await takeDown(world, api);
  const text_no = await bo.write("Missed\n", { to: [conf], commentTo });
  await bo.write("Other\n", { to: [conf] });
  // A new link does this with a message that it reads together with the reply to its login.
  world.services.store.get(api.id).receive({ name: "new-text", fields: announced[1] }, 0);
  reopen();
  assert.equal((await device.next()).text_no, text_no);
});

pushTest("after a restore, a text is not taken for the one that had its number", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const commentTo = await asa.write("A\n", { to: [conf] });
  const restore = await world.lyskomd.backUp();
  const device = await subscribeAndRest(world, api);
  device.answer = unavailable;
  const waiting = await bo.write("Lost\n", { to: [conf], commentTo });
  const anonymous = await api.post({ to: [conf], anonymous: true });
  await until(() => device.tries.length > 0);
  const reopen = await takeDown(world, api);
  await nextSecond().then(restore);
  await as(world, bo, async (bo) => {
    assert.equal(await bo.write("No comment\n", { to: [conf] }), waiting);
    const misc_info = [{ type: "recpt", value: conf }, { type: "comm-to", value: commentTo }];
    const text = { text: new TextEncoder().encode("His\n"), misc_info, aux_items: [] };
    assert.equal(await bo.connection.call("create-anonymous-text", text), anonymous);
  });
  device.answer = undefined;
  reopen();
  assert.partialDeepStrictEqual(await device.next(), { type: "comment", text_no: anonymous });
});

pushTest("what waits goes to the session's next subscription", async (world) => {
  const { asa, bo, api } = await world.cast();
  const old = await world.subscribe(api);
  old.answer = unavailable;
  await say(bo, asa, "Hej");
  await until(() => old.tries.length > 0);
  assert.equal((await (await world.subscribe(api)).next()).body, "Hej");
});

pushTest(
  "a subscription that release 0.2.0 stored goes on, with a contact that Apple takes",
  async (world) => {
    const { asa, bo, conf, api } = await world.cast();
    const commentTo = await asa.write("A\n", { to: [conf] });
    await letter(bo, asa, "Notified then\n");
    await bo.write("Old comment\n", { to: [conf], commentTo });
    const device = world.pushService.device((await api.get("push-key")).public_key);
    await world.restartGateway([], {
      async whileDown() {
        const table = new SubscriptionTable(world.dataDir, readKeyFile(world.keyFile).seal);
        const { endpoint, keys } = device.subscription;
        const about = ["messages", "letters", "comments"];
        const contact = "mailto:postmaster@localhost";
        table.set({
          endpoint,
          keys,
          about,
          connectionId: api.id,
          persNo: asa.persNo,
          contact,
          lastLetter: 1,
        });
        table.close();
        await letter(bo, asa, "Letter\n");
      },
    });
    await until(() => world.relay.calls(58).length > 0);
    await bo.write("Comment\n", { to: [conf], commentTo });
    await device.next(2);
    assert.deepEqual(titles(device).sort(), ["Comment", "Letter"]);
  },
);
