import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("who is on shows each visible session, and what it is doing", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  await world.session();
  await api.expect(204, "PUT", "sessions/current/doing", { text: "Läser" });
  await api.expect(204, "POST", "sessions/current/working-conference", { conf_no: conf });
  const direct = await bo.call("who-is-on-dynamic", {
    want_visible: true,
    want_invisible: false,
    active_last: 0,
  });
  assert.equal(direct.find(({ session }) => session === api.sessionNo).what_am_i_doing, "Läser");

  const { sessions } = await api.get("sessions/");
  assert.deepEqual(
    sessions.map(({ session_no }) => session_no),
    direct.map(({ session }) => session),
  );
  assert.partialDeepStrictEqual(sessions.find(({ session_no }) => session_no === api.sessionNo), {
    person: asa.ref,
    working_conference: { conf_no: conf, name: "Kitchen" },
    doing: "Läser",
    client: { name: "tester", version: "1.0" },
  });
  assert.equal(
    sessions.find(({ person }) => person.pers_no === bo.persNo).working_conference,
    null,
  );
  await api.refused(400, "StringTooLong", "PUT", "sessions/current/doing", {
    text: "x".repeat(61),
  });
});

komTest("a message reaches a person, a conference or everyone, as it was typed", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const heard = await bo.collect("send-message");
  const text = "Hej då\n\n1 55 0\nevent: x";
  const recipients = [bo.persNo, conf, 0];
  for (const conf_no of recipients) {
    await api.expect(204, "POST", "messages/", { recipient: { conf_no }, text });
  }
  await until(() => heard.length === 3);
  assert.deepEqual(
    heard,
    recipients.map((recipient) => ({ recipient, sender: asa.persNo, message: text })),
  );
});

komTest(
  "a message that cannot be sent says why, and everyone is never the default",
  async (world) => {
    const { bo, api } = await world.cast();
    const heard = await bo.collect("send-message");
    const refused = (message, recipient, text = "Hej") =>
      api.refused(400, message, "POST", "messages/", { recipient, text });
    for (
      const recipient of [undefined, null, {}, { conf_no: null }, { conf_no: "" }, {
        conf_no: false,
      }]
    ) await refused(/"recipient/, recipient);
    await refused("StringTooLong", { conf_no: bo.persNo }, "x".repeat(1025));
    await refused(/"text".*Latin-1.*"🦐" \(U\+1F990\)/, { conf_no: bo.persNo }, "Åsa’s 🦐");
    await bo.call("logout");
    await refused("MessageNotSent", { conf_no: bo.persNo });
    assert.deepEqual(heard, []);
  },
);

komTest("a phone's punctuation is sent in its plain form", async (world) => {
  const { bo, api } = await world.cast();
  const heard = await bo.collect("send-message");
  const text = "‘Åsa’s’ “fika” – ”nu” — ja… «3°»".normalize("NFD");
  await api.expect(204, "POST", "messages/", { recipient: { conf_no: bo.persNo }, text });
  assert.equal((await until(() => heard[0])).message, `'Åsa's' "fika" - "nu" - ja... «3°»`);
});
