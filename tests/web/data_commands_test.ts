// Commands on texts and on the account, in the data layer: against a real server, with no browser.

import assert from "node:assert/strict";
import { changeName } from "../../web/data/own_name.ts";
import { addRecipient } from "../../web/data/copies.ts";
import { draftsOf } from "../../web/data/drafts.ts";
import {
  lastSeenConference,
  listNewConferences,
  noteConferenceSeen,
} from "../../web/data/new_conferences.ts";
import { outboxOf } from "../../web/data/outbox.ts";
import { renewDestination } from "../../web/data/recipients.ts";
import { membershipsOf } from "../../web/data/memberships.ts";
import { textsOf } from "../../web/data/texts.ts";
import { recipientsOf } from "../support/web_cast.ts";
import { allSent, cutAt, dataTest, draftIn, openDevice, send } from "../support/web_device.ts";

const textsIn = async (api, conf) =>
  (await api.get(`texts/?conf_no=${conf}&bodies=true&aux=all&order=oldest`)).texts;

async function anonymousDraft(user, confNo, fields) {
  await Promise.all([membershipsOf(user).all.renew(), renewDestination(user, confNo)]);
  return draftIn(user, { to: confNo }, {
    subject: "Psst",
    body: "Hej",
    isAnonymous: true,
    ...fields,
  });
}

dataTest("an anonymous text names its writer nowhere, also with requests", async (cast) => {
  const { world, user, bo, conf } = cast;
  const reader = await world.session(bo);
  // The server notes who sent a text to a conference that they are not in.
  for (const confNo of [conf, await bo.createConference("Other")]) {
    const requests = ["no-comments", "request-confirmation"];
    send(user, await anonymousDraft(user, confNo, { requests }));
    await allSent(user);
    const [text] = await textsIn(reader, confNo);
    assert.deepEqual([text.author.pers_no, text.requests], [0, requests]);
    assert.doesNotMatch(JSON.stringify(text), /Åsa|httpkom/);
  }
});

dataTest("a draft that cannot be anonymous is not posted under a name", async (cast) => {
  const { user, asa, bo, api, conf } = cast;
  const named = await bo.createConference("Named", { allow_anonymous: 0 });
  for (
    const [confNo, fields, reason] of [
      [named, {}, /cannot go to Named/],
      [asa.persNo, {}, /cannot go to Åsa/],
      [conf, { fileIds: ["photo"] }, /with files cannot be anonymous/],
    ]
  ) {
    const id = await anonymousDraft(user, confNo, fields);
    assert.throws(() => send(user, id), reason);
  }
  const id = await anonymousDraft(user, conf);
  await (await cast.world.session(bo)).expect(204, "PATCH", `conferences/${conf}`, {
    type: { allow_anonymous: 0 },
  });
  send(user, id);
  await allSent(user);
  assert.match(draftsOf(user).get(id).problem, /anonymous text cannot go to/);
  assert.deepEqual(await textsIn(api, conf), []);
});

/** Sends a draft whose reply is lost, and has the gateway's key be too old by the next try. */
async function sendUnanswered({ user, device }, id) {
  const cut = cutAt(device, /texts\/(\?|$)/, "reply");
  send(user, id);
  await cut;
  const [change] = outboxOf(user).ofKind("post");
  const tried = { ...change.draft.tried, at: 0 };
  return (fields) =>
    outboxOf(user).record(change, { draft: { ...change.draft, tried, key: "new", ...fields } })
      .then(() => device.mend()).then(() => allSent(user));
}

dataTest("an anonymous text whose reply was lost is not posted twice", async (cast) => {
  const { user, api, conf } = cast;
  const id = await anonymousDraft(user, conf);
  await (await sendUnanswered(cast, id))();
  assert.match(draftsOf(user).get(id).problem, /cannot be told/);
  assert.equal((await textsIn(api, conf)).length, 1);
});

dataTest("a text that went out under a name is not reported as anonymous", async (cast) => {
  const { user, conf } = cast;
  const id = await anonymousDraft(user, conf, { isAnonymous: false });
  await (await sendUnanswered(cast, id))({ isAnonymous: true });
  assert.match(draftsOf(user).get(id).problem, /earlier version of this was posted/);
});

dataTest("a copy takes a text's footnotes along, and changes no recipient's kind", async (cast) => {
  const { world, user, asa, bo, api, conf, write } = cast;
  const eva = await world.actor("Eva Lind");
  const closed = await asa.createConference("Closed", { rd_prot: 1 });
  await asa.call("add-member", {
    conf_no: closed,
    pers_no: bo.persNo,
    priority: 1,
    where: 0,
    type: (await asa.call("query-read-texts", {
      ...asa.ref,
      conf_no: closed,
      want_read_ranges: false,
      max_ranges: 0,
    })).type,
  });
  const textNo = await write("text");
  const below = [
    await write("footnote", { footnoteTo: textNo }),
    await write("for a few", { footnoteTo: textNo, to: [closed] }),
    await write("comment", { commentTo: textNo }),
  ];
  const text = await textsOf(user).read(textNo);
  assert.equal(await addRecipient(user, text, eva.persNo, "cc"), true);
  assert.equal(await addRecipient(user, text, conf, "cc"), false);
  const all = await Promise.all([textNo, ...below].map((no) => api.get(`texts/${no}`)));
  const home = recipientsOf(text)[0];
  assert.deepEqual(all.map(recipientsOf), [
    [home, "cc Eva Lind"],
    [home, "cc Eva Lind"],
    ["to Closed"],
    [home],
  ]);
});

dataTest("a name is changed as it was typed, twice over, but not to one in use", async (cast) => {
  const { user, asa, api } = cast;
  for (const _ of [1, 2]) await changeName(user, " Åsa O’Neil ");
  assert.equal(user.person.pers_name, "Åsa O'Neil");
  await assert.rejects(changeName(user, "bo ek"), { refusal: "ConferenceExists" });
  assert.equal((await api.get(`conferences/${asa.persNo}`)).name, "Åsa O'Neil");
});

dataTest("a conference is new until it has been listed, on any device", async (cast) => {
  const { world, user, asa, bo, conf } = cast;
  async function list(tab) {
    const { items } = await listNewConferences(tab, await lastSeenConference(tab));
    if (items.length > 0) noteConferenceSeen(tab, items.at(-1));
    await allSent(tab);
    return items.map(({ conf_no }) => conf_no);
  }
  assert.equal((await list(user)).at(-1), conf);
  const other = await (await openDevice(world, asa)).open();
  const created = await bo.createConference("New");
  await bo.createConference("Secret", { rd_prot: 1, secret: 1 });
  await world.actor("Eva Lind");
  assert.deepEqual([await list(other), await list(user)], [[created], []]);
});
