import assert from "node:assert/strict";
import { keptTest } from "../support/keeping.ts";
import { range } from "../support/waiting.ts";

const send = (api, conf_no, text, headers) =>
  api.request("POST", "messages/", { recipient: { conf_no }, text }, headers);

keptTest("a person's other sessions, and only they, hear once of a message sent", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const absent = await world.actor("Cia Lund");
  await absent.call("logout");
  const [phone, bos] = [await world.session(asa), await world.session(bo)];
  const streams = [await phone.listen(), await api.listen(), await bos.listen()];

  assert.ok((await send(api, absent.persNo, "Refused")).status >= 400);
  for (const _ of range(2)) {
    await send(api, bo.persNo, "Fika?", { "Idempotency-Key": "a".repeat(20) });
  }
  await send(api, conf, "Kom!");
  await send(api, 0, "Hej alla");
  for (const stream of streams) await stream.next("send-message", stream === streams[2] ? 3 : 2);
  await streams[0].next("sent-message", 3);
  const copies = (stream) =>
    stream.named("sent-message").map(({ data: { sent_at: _, ...rest } }) => rest);
  assert.deepEqual(streams.map(copies), [
    [
      { recipient: { conf_no: bo.persNo, name: "Bo Ek" }, to_person: true, text: "Fika?" },
      { recipient: { conf_no: conf, name: "Kitchen" }, to_person: false, text: "Kom!" },
      { recipient: null, to_person: false, text: "Hej alla" },
    ],
    [],
    [],
  ]);
  // A bot that answers messages must not be given its own.
  assert.deepEqual(streams[0].named("send-message").map(({ data }) => data.text), [
    "Kom!",
    "Hej alla",
  ]);
});

keptTest("a sleeping device gets its own side after many events and a restart", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const phone = await world.session(asa);
  await (await phone.listen()).close();
  await send(api, bo.persNo, "Fika?");
  await Promise.all(range(300).map(() => bo.write("Noise\n", { to: [conf] })));
  await bo.call("send-message", { recipient: asa.persNo, message: "Ja" });
  await phone.get("texts/marks/");
  await world.restartGateway([phone]);
  const stream = await phone.listen("?confirms=true");
  await stream.next("send-message");
  assert.deepEqual(
    stream.events.filter(({ data }) => data.text).map(({ name, data }) => `${name} ${data.text}`),
    ["sent-message Fika?", "send-message Ja"],
  );
});
