// Two devices of one person read, mark and write at random, with cuts, lost replies, reloads and
// other people's changes. At the end both agree with the server, and nothing is stored twice.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { draftsOf } from "../../web/data/drafts.ts";
import { fetchAheadOf } from "../../web/data/fetch_ahead.ts";
import { marksOf } from "../../web/data/marks.ts";
import { networkOf } from "../../web/data/network.ts";
import { outboxOf } from "../../web/data/outbox.ts";
import { markAsUnread } from "../../web/data/read_marks.ts";
import { positionsOf } from "../../web/data/reading.ts";
import { addRemark, remarksOn } from "../../web/data/remarks.ts";
import { senderOf } from "../../web/data/sender.ts";
import { textsOf } from "../../web/data/texts.ts";
import { unreadOf } from "../../web/data/unread.ts";
import { range, until } from "../support/waiting.ts";
import { castForWeb } from "../support/web_cast.ts";
import {
  allSent,
  becomes,
  cutAt,
  draftIn,
  openDevice,
  send,
  WITHOUT_BROWSER,
} from "../support/web_device.ts";
import { komTest } from "../support/world.ts";

const SEEDS = (Deno.env.get("SEEDS") ?? "1,6,8,11,24,40").split(",").map(Number);
const STEPS = 120;

const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
const among = (items, at) => items[at % items.length];

/** Each is given the run, one of the devices, a text that it holds if it has any, and a number. */
const ACTIONS = {
  read({ seen }, { user }) {
    const position = positionsOf(user).all;
    if (!position.text) return position.open();
    seen.add(position.text.text_no);
    position.next();
  },
  goBack: (_run, { user }) => positionsOf(user).all.previous(),
  leaveUnread: (_run, { user }, text) => text && markAsUnread(user, text),
  mark: (_run, { user }, text) => text && marksOf(user).toggle(text),
  remark: (run, { user }, text) => text && addRemark(user, text, run.say(text.text_no)),
  async post(run, { user }, text, at) {
    const origin = text && at % 2 ? { comment: text.text_no } : { to: among(run.confNos, at) };
    // With no network, the device may lack the recipients.
    const id = await draftIn(user, origin).catch(() => {});
    if (!draftsOf(user).get(id)?.recipients.length) return;
    draftsOf(user).set(id, { ...draftsOf(user).get(id), body: run.say() });
    send(user, id);
  },
  cut: (_run, { device }) => device.cut(),
  mend: (_run, { device }) => device.mend(),
  loseReply: (_run, { device }) =>
    void cutAt(device, /texts\/$|aux-items|read-markings|mark\b/, "reply"),
  reload: async (_run, side) => side.user = await side.device.reload(side.user),
  settle: (_run, { user }) =>
    networkOf(user).test().then(senderOf(user).run).then(fetchAheadOf(user).run),
  async otherWrites({ write, confNos, others }, _side, _text, at) {
    const commentTo = at % 3 ? among(others, at) : undefined;
    others.push(await write("Other", { to: at % 5 ? [among(confNos, at)] : confNos, commentTo }));
  },
  async otherDeletes({ bo, others, deleted }, _side, _text, at) {
    const [text_no] = others.splice(at % others.length, 1);
    if (text_no) await bo.call("delete-text", { text_no }).then(() => deleted.add(text_no));
  },
  otherRemarks: ({ addItem, others }, _side, _text, at) =>
    others[0] && addItem(among(others, at), 2, "Hm"),
  /** As the Emacs client does, which causes no event. */
  async readDirectly({ asa, api, others, seen }, _side, _text, at) {
    if (others.length === 0) return;
    const { text_no, recipient_list: [{ recpt, loc_no }] } = await api.get(
      `texts/${among(others, at)}`,
    );
    seen.add(text_no);
    await asa.call("mark-as-read", { conf_no: recpt.conf_no, local_nos: [loc_no] });
  },
};

const WEIGHTS = {
  read: 6,
  post: 3,
  remark: 2,
  mark: 2,
  mend: 3,
  settle: 4,
  otherWrites: 4,
  loseReply: 2,
};

const step = fc.tuple(
  fc.constantFrom(...Object.keys(ACTIONS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name))),
  fc.nat(1),
  fc.nat(999),
);

/** Waits until a device shows what the server has. */
async function agrees(user, api) {
  const { list } = await api.get("persons/current/memberships/unread/");
  const lists = (all) => all.map(([confNo, textNos]) => [confNo, ascending(textNos)]).sort();
  await becomes(
    () => lists(unreadOf(user).lists.value?.map((it) => [it.confNo, it.textNos]) ?? []),
    lists(list.map((it) => [it.conf_no, it.unread_texts])),
  );
  const { marks } = await api.get("texts/marks/");
  await becomes(
    () => ascending(marksOf(user).types.value?.keys() ?? []),
    ascending(marks.map((it) => it.text_no)),
  );
  await fetchAheadOf(user).run();
  for (const textNo of list.flatMap((it) => it.unread_texts)) {
    await until(() => textsOf(user).get(textNo));
  }
  const facts = (text) => text?.text_no && [text.body, remarksOn(text).map(({ data }) => data)];
  for (const textNo of [...textsOf(user).held.rows.keys()]) {
    const expected = facts((await api.request("GET", `texts/${textNo}`)).json);
    await becomes(() => facts(textsOf(user).get(textNo)) ?? expected, expected);
  }
}

for (const seed of SEEDS) {
  komTest(
    `two devices end up agreeing with the server, seed ${seed}`,
    WITHOUT_BROWSER,
    async (world) => {
      const cast = await castForWeb(world);
      const { asa, bo, api, conf, posted } = cast;
      const confNos = [conf, await bo.createConference("Garden")];
      await asa.join(confNos[1]);
      /** The words of each post and remark, and for a remark its text. */
      const said = new Map();
      const say = (textNo) => [...said.set(`Words ${said.size}.`, textNo).keys()].at(-1);
      const run = { ...cast, confNos, say, others: [], seen: new Set(), deleted: new Set() };
      for (const at of range(10)) await ACTIONS.otherWrites(run, undefined, undefined, at);
      const sides = [];
      for (const _ of [0, 1]) {
        const device = await openDevice(world, asa);
        sides.push({ device, user: await device.open() });
        await until(() => positionsOf(sides.at(-1).user).all.upNext);
      }
      for (
        const [name, which, at] of await fc.sample(step, { seed, numRuns: STEPS, unbiased: true })
      ) {
        const side = sides[which];
        const texts = textsOf(side.user);
        await ACTIONS[name](run, side, texts.get(among(ascending(texts.held.rows.keys()), at)), at);
        // Some steps come one on top of another, and some leave the devices a round trip to work in.
        if (at % 3) await api.get("sessions/current/who-am-i");
      }

      for (const { device } of sides) device.mend();
      for (const { user } of sides) await allSent(user);
      // It stands for the poll of each minute.
      for (const { user } of sides) user.markStale("unread", "memberships", "marks");
      for (const { user } of sides) await agrees(user, api);

      const own = await posted();
      const all = [...own, ...await Promise.all(run.others.map((no) => api.get(`texts/${no}`)))];
      const stored = [
        ...own.map(({ body }) => body),
        ...all.flatMap(remarksOn).map(({ data }) => data),
      ];
      const returned = sides.flatMap(({ user }) => draftsOf(user).all());
      assert.ok(own.length > 1 && run.seen.size > 1, "The run does too little.");
      for (const [words, remarkedOn] of said) {
        const count = stored.filter((each) => each === words).length;
        const draft = returned.find(({ body }) => body === words);
        // Only the deletion of its text can keep a comment or a remark from being stored.
        if (draft) assert.ok(run.deleted.has(draft.origin.comment), draft.problem);
        assert.equal(count, draft || run.deleted.has(remarkedOn) ? 0 : 1, words);
      }
      const unread = (await api.get("persons/current/memberships/unread/")).list.flatMap((it) =>
        it.unread_texts
      );
      assert.deepEqual(run.others.filter((no) => !unread.includes(no) && !run.seen.has(no)), []);
      assert.deepEqual(sides.flatMap(({ user }) => outboxOf(user).all.value), []);
    },
  );
}
