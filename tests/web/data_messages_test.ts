import assert from "node:assert/strict";
import { inboxOf } from "../../web/data/messages.ts";
import { allSent, becomes, dataTest, openDevice } from "../support/web_device.ts";

const said = (user) =>
  inboxOf(user).conversations.value.map(({ party, messages, unseen }) =>
    `${party.kind} ${party.name}: ${messages.map(({ text }) => text)} (${unseen})`
  ).sort();

dataTest(
  "a second device shows both sides of each conversation, each message once",
  async (cast) => {
    const { world, asa, bo, conf, user } = cast;
    const device = await openDevice(world, asa);
    const second = await device.open();
    await second.session.listening();
    const notJoined = await bo.createConference("Garden");
    await bo.call("send-message", { recipient: asa.persNo, message: "Fika?" });
    for (const one of [user, second]) await becomes(() => said(one), ["person Bo Ek: Fika? (1)"]);

    device.cut();
    const inbox = inboxOf(user);
    inbox.send({ no: bo.persNo, name: "Bo Ek", kind: "person" }, "Ja");
    for (const text of ["Kom", "Kom"]) {
      inbox.send({
        no: conf,
        name: "Kitchen",
        kind: "conference",
      }, text);
    }
    inbox.send({ no: notJoined, name: "Garden", kind: "conference" }, "Hej");
    await allSent(user);
    await bo.call("send-message", { recipient: asa.persNo, message: "Bra" });
    device.mend();
    const others = ["conference Garden: Hej (0)", "conference Kitchen: Kom,Kom (0)"];
    await becomes(() => said(second), [...others, "person Bo Ek: Fika?,Ja,Bra (1)"]);
    await becomes(() => said(user), [...others, "person Bo Ek: Fika?,Ja,Bra (2)"]);

    // The gateway's copy and the server's, in each order and each told twice.
    const arrival = { sender: asa.ref, recipient: null, to_person: false, at: Date.now() };
    for (const order of [["receive", "receiveOwn"], ["receiveOwn", "receive"]]) {
      for (const how of [...order, ...order]) {
        inbox[how](`${order} ${how}`, { ...arrival, text: order[0] });
      }
    }
    assert.equal(said(user)[0], "conference : receive,receiveOwn (0)");
  },
);
