import * as fc from "fast-check";
import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/mod.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { keptTest } from "../support/keeping.ts";
import { until } from "../support/waiting.ts";
import { loseCall, loseReply, nextSecond } from "./support.ts";

const weighted = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([name, count]) => Array(count).fill(name)));

/** So few choices that many posts are twins. */
const FIELDS = {
  body: fc.constantFrom("Tack!", "Tack!", "Tack?"),
  type: fc.constantFrom("text/plain", "text/plain", "text/x-kom-basic"),
  to: fc.constantFrom("A", "A", "B", "AB", "L"),
  isCopy: fc.constantFrom(false, false, false, true),
  isComment: fc.constantFrom(false, false, true),
  remark: fc.constantFrom("", "", "Bra", "Fel"),
  anonymous: fc.constantFrom(false, false, false, false, true),
};

const STEP = fc.record({
  post: fc.record(FIELDS),
  fault: weighted({ "none": 1, "lose call": 3, "lose reply": 3 }),
  /** Each is the post with one field taken from `other`. */
  lookAlikes: fc.array(
    fc.record({ field: fc.constantFrom(...Object.keys(FIELDS)), other: fc.record(FIELDS) }),
    { maxLength: 3 },
  ),
  hasKeyedTwin: fc.constantFrom(false, false, true),
  then: weighted({ "nothing": 10, "gateway": 4, "restart": 1, "crash": 1, "restore": 1 }),
  isKept: fc.boolean(),
  retriesAtOnce: fc.constantFrom(true, true, false),
});

const utf8 = (text) => new TextEncoder().encode(text);
const item = (tag, data) => encodeAuxItem({ tag, data });

async function play(world, steps) {
  const { asa, bo, conf: A, api: kept } = await world.cast();
  const places = { A, B: await bo.createConference("Attic"), L: bo.persNo };
  const parent = await bo.write("Parent\n", { to: [A] });
  await nextSecond();
  const restore = await world.lyskomd.backUp();
  await nextSecond();

  const direct = new Map();
  const as = async ({ persNo }) => {
    if (direct.get(persNo)?.closed ?? true) {
      direct.set(persNo, world.keep(await KomConnection.open(world.lyskomd)));
      await direct.get(persNo).call("login", {
        pers_no: persNo,
        passwd: PASSWORD,
        invisible: true,
      });
    }
    return direct.get(persNo);
  };
  const nextTextNo = async () => (await as(bo)).call("first-unused-text-no", {});

  const toJson = ({ body, type, to, isCopy, isComment, remark, anonymous }) => ({
    subject: "",
    body,
    content_type: type,
    recipient_list: [...to].map((name) => ({
      type: isCopy ? "cc" : "to",
      recpt: { conf_no: places[name] },
    })),
    comment_to_list: isComment ? [{ text_no: parent }] : [],
    aux_items: remark ? [{ tag: "fast-reply", data: remark }] : [],
    anonymous,
  });
  /** The call that the gateway would make, down to the client's name. */
  const toCall = ({ body, type, to, isCopy, isComment, remark, anonymous }) => ({
    text: utf8(`\n${body}`),
    misc_info: [
      ...isComment ? [{ type: "comm-to", value: parent }] : [],
      ...[...to].map((name) => ({ type: isCopy ? "cc-recpt" : "recpt", value: places[name] })),
    ],
    aux_items: [
      item(1, `${type};charset=utf-8`),
      ...remark ? [item(2, remark)] : [],
      ...anonymous ? [] : [item(15, "tester 1.0")],
    ],
  });
  async function assertIs(text_no, post, message) {
    const reader = await as(bo);
    const stat = await reader.call("get-text-stat", { text_no });
    const { text, misc_info, aux_items } = toCall(post);
    const brief = ({ tag, data }) => [tag, String(data)];
    assert.deepEqual(
      [
        stat.author,
        String(await reader.call("get-text", { text_no, start_char: 0, end_char: 99 })),
        stat.misc_info.filter(({ type }) => type !== "loc-no"),
        stat.aux_items.map(brief),
      ],
      [post.anonymous ? 0 : asa.persNo, String(text), misc_info, aux_items.map(brief)],
      message,
    );
  }

  /** The texts that keyed requests have created and the server still has, with their posts. */
  const created = new Map();
  const keys = new Map();
  const tally = {};
  const signedLookAlikes = [];
  /** A text with the same words and items could be the post, after it has been moved or unlinked. */
  const mayBeUnknown = ({ post, hasSeenLoss }) =>
    post.anonymous || hasSeenLoss ||
    [...signedLookAlikes, ...[...keys.values()].map((it) => it.post)].some((other) =>
      other !== post && !other.anonymous && post.to.includes(other.to) &&
      ["body", "type", "remark"].every((field) => other[field] === post[field]) &&
      ["to", "isCopy", "isComment"].some((field) => other[field] !== post[field])
    );
  async function attempt(key, isKept, fault = "none") {
    const { post } = keys.get(key);
    const api = isKept ? kept : await world.session();
    if (!isKept) {
      const login = { pers_no: asa.persNo, passwd: PASSWORD, keep: false };
      await api.expect(201, "POST", "sessions/current/login", login);
    }
    await until(async () => (await api.request("GET", "texts/marks/")).status === 200);
    const from = await nextTextNo();
    ({ "lose call": loseCall, "lose reply": loseReply })[fault]?.(world);
    const { status, json } = await api.request("POST", "texts/", toJson(post), {
      "Idempotency-Key": key,
    });
    const end = await nextTextNo();
    assert.ok(end - from <= 1);
    if (end > from) created.set(from, JSON.stringify(post));
    assert.ok((fault === "none" ? [201, 409] : [502]).includes(status), `${status} ${fault}`);
    const outcome = `${status} ${end > from ? "stored" : "not stored"}`;
    tally[outcome] = (tally[outcome] ?? 0) + 1;
    if (status === 409) assert.ok(mayBeUnknown(keys.get(key)), `${key} could have been told`);
    if (status === 201) {
      assert.ok(created.has(json.text_no), `${key} was given someone else's text`);
      await assertIs(json.text_no, post, key);
      const { textNo = json.text_no } = keys.get(key);
      assert.equal(json.text_no, textNo, `${key} changed its text`);
      keys.get(key).textNo = textNo;
    }
    return status;
  }

  async function restartServer(how) {
    await nextSecond();
    await how();
    await until(() => [...direct.values()].every(({ closed }) => closed));
    const reader = await as(bo);
    for (const text_no of created.keys()) {
      await reader.call("get-text-stat", { text_no }).catch(() => created.delete(text_no));
    }
    for (const known of keys.values()) {
      if (!known.textNo || created.has(known.textNo)) continue;
      known.textNo = undefined;
      known.hasSeenLoss = true;
    }
  }
  const events = {
    nothing() {},
    gateway: () => world.restartGateway([kept]),
    restart: () => restartServer(world.lyskomd.restart),
    crash: () => restartServer(world.lyskomd.crash),
    restore: () => restartServer(restore),
  };

  for (const [at, step] of steps.entries()) {
    const { post } = step;
    // Half are random UUIDs, which an anonymous post needs to be told after the gateway restarts.
    const key = at % 2 ? `key ${at}` : `00000000-0000-4000-8000-${String(at).padStart(12, "0")}`;
    keys.set(key, { post });
    await attempt(key, step.isKept, step.fault);
    await events[step.then]();
    for (const { field, other } of step.lookAlikes) {
      const alike = { ...post, [field]: other[field] };
      // Nobody could tell a person's exact twin without a key from their own lost post.
      const isTwin = [...keys.values()].some((it) =>
        JSON.stringify(it.post) === JSON.stringify(alike)
      );
      const author = await as(alike.anonymous || isTwin ? bo : asa);
      if (!isTwin) signedLookAlikes.push(alike);
      await author.call(alike.anonymous ? "create-anonymous-text" : "create-text", toCall(alike));
    }
    if (step.hasKeyedTwin) {
      keys.set(`${key} twin`, { post });
      await attempt(`${key} twin`, !step.isKept);
    }
    if (step.retriesAtOnce) await attempt(key, step.isKept);
  }

  const undecided = [];
  for (const [key, { post }] of keys) {
    if (await attempt(key, true) === 409 && !keys.get(key).textNo) {
      undecided.push(JSON.stringify(post));
    }
  }
  const named = [...keys.values()].flatMap(({ textNo }) => textNo ?? []);
  assert.equal(new Set(named).size, named.length, "two keys share a text");
  // Each other text needs a key of its own that could only be answered with 409.
  for (const [textNo, post] of created) {
    if (named.includes(textNo)) continue;
    assert.ok(undecided.includes(post), `text ${textNo} is one too many`);
    undecided.splice(undecided.indexOf(post), 1);
  }
  assert.ok(named.length > keys.size * 0.4, JSON.stringify(tally));
  assert.equal(Object.keys(tally).length, 5, JSON.stringify(tally));
}

for (const seed of Deno.env.get("SEEDS")?.split(",").map(Number) ?? [19, 21]) {
  keptTest(
    `through look-alikes, cuts and restarts, a key has one text, which is its post (${seed})`,
    async (world) => play(world, await fc.sample(STEP, { seed, numRuns: 30 })),
  );
}
