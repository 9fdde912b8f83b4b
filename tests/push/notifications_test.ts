import assert from "node:assert/strict";
import { writeWithAux } from "../search/support.ts";
import { range, times, until } from "../support/waiting.ts";
import { letter, pushTest, say } from "./support.ts";

const ONE = { sender_no: null, count: 1 };
const brief = (device) => device.shown.map(({ type, text_no }) => `${type} ${text_no}`);

pushTest("a message, a letter and a comment are each notified", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const device = await world.subscribe(api, {}, { Origin: "https://kom.example.org" });
  await say(bo, asa, "Fika på stan?");
  assert.deepEqual(await device.next(1), {
    ...ONE,
    type: "message",
    title: "Bo Ek",
    body: "Fika på stan?",
    text_no: null,
    sender_no: bo.persNo,
  });
  const text_no = await letter(bo, asa, "Räkmackor 🦐\nKom hit.\n");
  assert.deepEqual(await device.next(2), {
    ...ONE,
    type: "letter",
    title: "Bo Ek: Räkmackor 🦐",
    body: "Kom hit.",
    text_no,
  });
  const question = await asa.write("Fråga\nVem?", { to: [conf] });
  const answer = await bo.write("Svar\n<p>Jag &amp; <b>du</b></p><script>x</script>", {
    to: [conf],
    commentTo: question,
    contentType: "text/html;charset=utf-8",
  });
  assert.deepEqual(await device.next(3), {
    ...ONE,
    type: "comment",
    title: "Bo Ek: Svar",
    body: "Jag & du",
    text_no: answer,
  });
  assert.deepEqual(device.tries.map(({ headers }) => headers.get("urgency")), [
    "high",
    "normal",
    "normal",
  ]);
  assert.equal(new Set(device.tries.map(({ headers }) => headers.get("authorization"))).size, 1);
  assert.equal(device.tries[0].contact, "https://kom.example.org");
});

pushTest("an imported mail names its sender, and shows its first words", async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const mail = (aux, body = "") => writeWithAux(bo, asa.persNo, `Hej\n${body}`, aux);
  await mail(
    { "mx-author": "Greta", "mx-misc": "Received: x\n".repeat(600), "content-type": "text/html" },
    `<p>${"&zwnj;&nbsp;".repeat(900)}<p>Vi ses`,
  );
  assert.partialDeepStrictEqual(await device.next(), {
    title: "Greta, via Bo Ek: Hej",
    body: "Vi ses",
  });
  await mail({ "mx-from": "gv@example.org" });
  assert.equal((await device.next(2)).title, "gv@example.org, via Bo Ek: Hej");
  await mail({ "mx-author": "Åsa ".repeat(99) });
  assert.match((await device.next(3)).title, /^Åsa .*…, via Bo Ek: Hej$/);
  // A letter that was not announced is described from a status of the gateway's own fetching.
  await world.restartGateway([], {
    whileDown: () => mail({ "mx-misc": "Received: x\n".repeat(600), "mx-author": "Sven" }),
  });
  await until(() => device.shown.at(-1).title === "Sven, via Bo Ek: Hej");
});

pushTest("a comment is notified from a conference that the person is not in", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const device = await world.subscribe(api);
  const commentTo = await asa.write("A\n", { to: [conf] });
  const closed = await bo.createConference("Closed", { rd_prot: 1 });
  await bo.write("Hemlig\n", { to: [closed], commentTo });
  const open = await bo.write("C\n", { to: [await bo.createConference("Open")], commentTo });
  await device.next();
  assert.deepEqual(brief(device), [`comment ${open}`]);
});

pushTest("the person's own doings, and what is not for them, send nothing", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const device = await world.subscribe(api);
  const [hers, his] = [
    await asa.write("A\n", { to: [conf] }),
    await bo.write("B\n", { to: [conf] }),
  ];
  await say(asa, asa, "To myself");
  await letter(asa, asa);
  await asa.write("Own comment\n", { to: [conf], commentTo: hers });
  await asa.call("add-recipient", { text_no: his, conf_no: asa.persNo, recpt_type: "cc-recpt" });
  await api.post({ to: [conf], comment_to_list: [{ text_no: hers }], anonymous: true });
  await api.post({ to: [asa.persNo], anonymous: true });
  const { ask } = await (await world.session(asa)).socket();
  for (const links of [`2 { 0 ${conf} 2 ${hers} }`, `1 { 0 ${asa.persNo} }`]) {
    assert.match((await ask(`87 2HA\n ${links} 0 { }`)).reply, /^\d+$/);
  }
  await bo.write("Comment on his own\n", { to: [conf], commentTo: his });
  for (const persNo of [0, conf]) await say(bo, { persNo }, "To many");
  // Each kind is sent in order, so nothing is still on its way when these have come.
  await say(bo, asa, "Last");
  const last = [await letter(bo, asa), await bo.write("C\n", { to: [conf], commentTo: hers })];
  await device.next(3);
  assert.deepEqual(brief(device).sort(), [
    `comment ${last[1]}`,
    `letter ${last[0]}`,
    "message null",
  ]);
  assert.ok(device.shown.every(({ count, body }) => count === 1 && !/To m/.test(body)));
});

pushTest("`about` chooses, and a letter that is a comment is notified once", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const hers = await asa.write("A\n", { to: [conf] });
  const choices = [undefined, ["messages"], ["letters"], ["comments"]];
  const [all, messages, letters, comments] = await Promise.all(
    choices.map(async (about, at) =>
      world.subscribe(at ? await world.session(asa) : api, { about })
    ),
  );
  const both = await bo.write("Both\n", { to: [conf, asa.persNo], commentTo: hers });
  await Promise.all([all, letters, comments].map((device) => device.next()));
  await say(bo, asa, "Hej");
  await Promise.all([all.next(2), messages.next()]);
  const forwarded = await bo.write("Old\n", { to: [bo.persNo] });
  await bo.call("add-recipient", { text_no: forwarded, conf_no: asa.persNo, recpt_type: "recpt" });
  await Promise.all([all.next(3), letters.next(2)]);
  assert.deepEqual([all, messages, letters, comments].map(brief), [
    [`letter ${both}`, "message null", `letter ${forwarded}`],
    ["message null"],
    [`letter ${both}`, `letter ${forwarded}`],
    [`comment ${both}`],
  ]);
});

pushTest("a text that can no longer be read when its turn comes is not notified", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const device = await world.subscribe(api);
  const hers = await asa.write("A\n", { to: [conf] });
  const stalled = Promise.withResolvers();
  device.answer = () => stalled.promise;
  const withdrawn = await letter(bo, asa, "Secret\nOops");
  await until(() => device.tries.length === 1);
  const comment = await bo.write("Secret\nOops", { to: [conf, bo.persNo], commentTo: hers });
  await bo.call("sub-recipient", { text_no: withdrawn, conf_no: asa.persNo });
  await bo.call("sub-recipient", { text_no: comment, conf_no: conf });
  device.answer = undefined;
  stalled.resolve(new Response(null, { status: 503 }));
  const last = [await letter(bo, asa), await bo.write("C\n", { to: [conf], commentTo: hers })];
  await device.next(2);
  assert.deepEqual(brief(device).sort(), [`comment ${last[1]}`, `letter ${last[0]}`]);
});

pushTest(
  "an announced letter that is taken back before its retry is not notified",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const device = await world.subscribe(api);
    const stalled = Promise.withResolvers();
    device.answer = () => stalled.promise;
    const text_no = await letter(bo, asa, "Secret\nOops");
    await until(() => device.tries.length === 1);
    await bo.call("sub-recipient", { text_no, conf_no: asa.persNo });
    world.relay.sent = "";
    device.answer = undefined;
    stalled.resolve(new Response(null, { status: 503 }));
    await until(() => world.relay.calls(121).length > 0);
    await say(bo, asa, "Last");
    await device.next();
    assert.deepEqual(brief(device), ["message null"]);
  },
);

pushTest(
  "a long text is cut between characters, and an attachment shows its subject",
  async (world) => {
    const { asa, bo, api } = await world.cast();
    const device = await world.subscribe(api);
    const family = "👩‍👩‍👧";
    await letter(bo, asa, `${"å".repeat(500)}\n${family.repeat(3000)}`);
    const { title, body } = await device.next();
    assert.match(title, /^Bo Ek: å+…$/);
    assert.ok(body.length > 100 && body.replaceAll(family, "") === "…");
    await letter(bo, asa, `Escapes\nx${'\u0001"'.repeat(9000)}`);
    await bo.write("Photo\n\u0001\u0002", { to: [asa.persNo], contentType: "image/png" });
    assert.partialDeepStrictEqual(await device.next(3), { title: "Bo Ek: Photo", body: "" });
    assert.ok(device.tries.every(({ size }) => size < 2700));
  },
);

pushTest("no more than a hundred messages wait for a service that stalls", async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const stalled = Promise.withResolvers();
  device.answer = () => stalled.promise;
  await say(bo, asa, "First");
  await until(() => device.tries.length === 1);
  await times(150, (at) => say(bo, asa, `Message ${at}`));
  await api.get("texts/marks/");
  stalled.resolve();
  assert.partialDeepStrictEqual(await device.next(2), {
    title: "100 or more new messages",
    body: "Bo Ek\nMessage 149",
    sender_no: bo.persNo,
    count: 100,
  });
});

pushTest("a flood becomes a few notifications, which count all of it", async (world) => {
  const { asa, bo, api } = await world.cast();
  const letters = await world.subscribe(api);
  let last;
  for (const at of range(60)) last = await letter(bo, asa, `Letter ${at}\n`);
  await until(() => letters.shown.at(-1)?.text_no === last);
  assert.equal(letters.shown.reduce((sum, { count }) => sum + count, 0), 60);
  assert.ok(letters.shown.length <= 8, `${letters.shown.length}`);
  assert.ok(letters.shown.some(({ title, count }) => title === `${count} new letters`));
});

pushTest(
  "a text that concerns no subscriber costs one call, however many they are",
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const sessions = await times(10, () => world.session(asa));
    const devices = await Promise.all(
      sessions.map((api) => world.subscribe(api, { about: ["comments"] })),
    );
    // Each first looks for texts that came while it was subscribing.
    await until(() => world.relay.calls(58).length === 10);
    for (const api of sessions) await api.get("texts/marks/");
    const reads = () => world.relay.calls("(?:25|78|90|107|121)").length;
    const before = reads();
    const his = await bo.write("B\n", { to: [conf] });
    await times(5, () => bo.write("C\n", { to: [conf], commentTo: his }));
    for (const api of sessions) await api.get("texts/marks/");
    assert.equal(reads() - before, 1);
    assert.deepEqual(devices.flatMap(brief), []);
  },
);

pushTest(
  "a comment is notified though others cannot read the text that it is on",
  async (world) => {
    const { asa, bo, conf } = await world.cast();
    const cia = await world.actor("Cia");
    await cia.join(conf);
    // Whichever end the server starts from, Cia hears of the comment first.
    const devices = [];
    for (const person of [cia, asa, cia]) {
      devices.push(
        await world.subscribe(await world.session(person)),
      );
    }
    const secret = await asa.write("Secret\n", { to: [bo.persNo] });
    const comment = await bo.write("C\n", { to: [conf], commentTo: secret });
    await devices[1].next();
    assert.deepEqual(devices.map(brief), [[], [`comment ${comment}`], []]);
  },
);
