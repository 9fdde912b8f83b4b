// What the client keeps in a browser, without one.

import assert from "node:assert/strict";
import { keysOf, PersonStore, storageInMemory, storeExists } from "../../web/core/store.ts";
import { Drafts, idFor, OpenDraft } from "../../web/features/writing/drafts.ts";
import { takeOverDrafts } from "../../web/features/writing/old_drafts.ts";

const URL = "https://kom.example/httpkom/kom";

Deno.test("a logout empties one person's store, and no tab can write to it after that", () => {
  const storage = storageInMemory();
  const [here, there, other] = [6, 6, 66].map((persNo) => new PersonStore(storage, URL, persNo));
  here.set("draft a", "mine");
  other.set("draft a", "theirs");
  assert.equal(there.get("draft a"), "mine");
  here.clear();
  assert.equal(there.set("draft b", "late"), false);
  assert.deepEqual(keysOf(storage, `httpkom app ${URL} `).sort(), ["66 draft a", "66 stamp"]);
  assert.deepEqual([here, other].map(({ stamp }) => storeExists(storage, URL, stamp)), [
    false,
    true,
  ]);
  assert.notEqual(new PersonStore(storage, URL, 6).stamp, here.stamp);
  assert.ok(there.isCleared);
});

function refuseWrites(storage, pattern) {
  const { setItem } = storage;
  storage.setItem = (key, value) => {
    if (pattern.test(key)) throw new DOMException("Full", "QuotaExceededError");
    setItem(key, value);
  };
  return () => storage.setItem = setItem;
}

Deno.test("what a full storage refuses lasts as long as the page, and that is said", () => {
  const storage = storageInMemory();
  const store = new PersonStore(storage, URL, 6);
  const allow = refuseWrites(storage, /./);
  assert.equal(store.set("draft a", "words"), false);
  assert.deepEqual([store.get("draft a"), store.keys("draft "), store.isFull.value], ["words", [
    "a",
  ], true]);
  allow();
  store.set("draft a", "more words");
  assert.equal(store.isFull.value, false);
});

Deno.test("tabs share a comment's draft and its key, and never a new text's", () => {
  const storage = storageInMemory();
  const open = (origin) =>
    new OpenDraft(new Drafts(new PersonStore(storage, URL, 6)), idFor(origin), origin);
  const all = new Drafts(new PersonStore(storage, URL, 6));
  const [one, two] = [open({ to: 7 }), open({ to: 7 })];
  one.fillIn({ subject: "" });
  assert.deepEqual(keysOf(storage, `httpkom app ${URL} 6 draft`), []);
  one.change({ body: "One" });
  two.change({ body: "Two" });
  assert.deepEqual([one.value.body, two.value.body], ["One", "Two"]);

  const [here, there] = [open({ comment: 12 }), open({ comment: 12 })];
  here.change({ body: "Yes", subject: "Mine" });
  there.fillIn({ subject: "Proposed", recipients: [] });
  assert.deepEqual(there.value, here.value);
  assert.equal(here.value.subject, "Mine");
  assert.equal(all.all().length, 3);
  all.delete(here.id);
  there.change({ body: "Yes!" });
  assert.equal(there.value, undefined);
  assert.equal(all.all().length, 2);
});

Deno.test("the old reader's drafts are taken over whole, and only the person's own", () => {
  const storage = storageInMemory();
  const old = (persNo, name, value) =>
    storage.setItem(`reader ${URL}/ ${persNo} draft ${name}`, JSON.stringify(value));
  const tried = {
    key: "1-2-3-4",
    text: { recipient_list: [{ recpt: { conf_no: 7, name: "Kitchen" } }] },
  };
  old(6, "new", { to: "Kit", subject: "Buns", body: "Räksmörgås" });
  old(6, "12", { subject: "Fika", body: "Yes", tried });
  old(66, "new", { body: "Someone else's" });
  const take = () => {
    const drafts = new Drafts(new PersonStore(storage, URL, 6));
    takeOverDrafts(drafts, storage, URL, 6);
    return drafts.all().sort((a, b) => a.body.localeCompare(b.body));
  };
  const allow = refuseWrites(storage, /^httpkom app .* draft/);
  assert.equal(take().length, 2);
  assert.equal(keysOf(storage, "reader ").length, 3);
  allow();
  assert.partialDeepStrictEqual(take(), [
    { origin: {}, typedName: "Kit", subject: "Buns", body: "Räksmörgås" },
    {
      id: "comment-12",
      key: "1-2-3-4",
      isUncertain: true,
      recipients: [{ type: "to", conf_no: 7 }],
    },
  ]);
  assert.equal(take().length, 2);
  assert.deepEqual(keysOf(storage, "reader "), [`${URL}/ 66 draft new`]);
});
