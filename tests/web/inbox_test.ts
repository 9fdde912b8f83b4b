import assert from "node:assert/strict";
import { Database } from "../../web/data/database.ts";
import { Inbox } from "../../web/data/messages.ts";
import { asSent } from "../../web/core/punctuation.ts";
import { plainPunctuation } from "../../lib/util/latin1.ts";
import { range } from "../support/waiting.ts";

const person = { pers_no: 6, pers_name: "Åsa" };
const from = (pers_no, text) => ({
  sender: { pers_no, pers_name: `${pers_no}` },
  recipient: { conf_no: 6, name: "Åsa" },
  text,
  at: 0,
});

const newInbox = () => new Inbox({ person, database: new Database({ stamp: "6" }) });

Deno.test("a full inbox drops seen messages, and keeps one that nobody has seen", () => {
  const inbox = newInbox();
  inbox.receive("first", from(7, "Unseen"));
  for (const at of range(320)) {
    inbox.receive(`${at}`, from(8, `${at}`));
    inbox.markSeen(8);
  }
  const { messages } = inbox.conversationWith(8);
  assert.deepEqual([messages.length, messages.at(-1).text], [299, "319"]);
  assert.deepEqual([inbox.conversationWith(7).unseen, inbox.unseen.value], [1, 1]);
});

Deno.test("a message is made plain exactly as the gateway does, so that its echo is known", () => {
  const all = String.fromCharCode(...range(0x400, 0x2000)).normalize().trim();
  assert.equal(asSent(all), plainPunctuation(all));
});
