// Photos and files: attaching them, and how they are shown, counted and deleted with their text.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { attach, MOST_FILES, textLimitOf } from "../../web/data/attaching.ts";
import { draftsOf, OpenDraft } from "../../web/data/drafts.ts";
import { fetchAheadOf } from "../../web/data/fetch_ahead.ts";
import { markAsRead } from "../../web/data/read_marks.ts";
import { textsOf } from "../../web/data/texts.ts";
import { unreadOf } from "../../web/data/unread.ts";
import { range, until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb, png } from "../support/web_cast.ts";
import { allSent, becomes, cutAt, dataTest, draftIn, send } from "../support/web_device.ts";

const POSTS = /\/texts\/$/;
const SWEDISH = { locale: "sv-SE" };

const FRAME = "21f904000a0000002c00000000010001000002024401" + "00";
const GIF = Buffer.from(`47494638396101000100800000000000ff0000${FRAME}${FRAME}3b`, "hex");

const fileOf = (name, size, type = "application/pdf") =>
  new File([new Uint8Array(size).fill(size)], name, { type });
const upload = (name, mimeType, buffer) => ({ name, mimeType, buffer });
const photoOf = (side) => upload("a.png", "image/png", png(side, side));
const bytesOf = async (api, { text_no }) =>
  Buffer.from((await api.request("GET", `texts/${text_no}/body`)).bytes);

async function draftWith(user, conf, files) {
  const id = await draftIn(user, { to: conf }, { subject: "Båten", body: "Look" });
  for (const file of files) await attach(user, new OpenDraft(draftsOf(user), id, {}), file);
  return id;
}

/** Pastes or drops a small PNG, and says whether the page took it. */
const handOver = (tab, type, side, words = {}) =>
  tab.page.locator("textarea").evaluate((field, [type, bytes, words]) => {
    const data = new DataTransfer();
    data.items.add(new File([new Uint8Array(bytes)], "image.png", { type: "image/png" }));
    for (const entry of Object.entries(words)) data.setData(...entry);
    const init = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data };
    return !field.dispatchEvent(new (type === "paste" ? ClipboardEvent : DragEvent)(type, init));
  }, [type, [...png(side, side)], words]);

const showsPictures = (tab, widths, within = "article") =>
  becomes(
    () => tab.page.locator(`${within} img`).evaluateAll((all) => all.map((it) => it.naturalWidth)),
    widths,
  );

webTest("photos and files come by picker, paste and drop, and are one text", async (world) => {
  const { api, conf, posted, unread } = await castForWeb(world);
  const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
  await tab.fill("Text", "Look");
  await tab.page.locator("input[accept]").setInputFiles([photoOf(300), photoOf(200)]);
  assert.equal(await handOver(tab, "paste", 30), true);
  assert.equal(await handOver(tab, "paste", 9, { "text/html": "<b>a", "text/plain": "a" }), false);
  assert.equal(await handOver(tab, "dragover", 9), true);
  assert.equal(await handOver(tab, "drop", 40), true);
  const latin1 = Buffer.from("r\xe4ksm\xf6rg\xe5s\r\n", "latin1");
  await tab.page.locator("input[type=file]:not([accept])").setInputFiles([
    upload("fun.gif", "image/gif", GIF),
    upload("Årsmöte (2) €.pdf", "application/pdf", Buffer.from("%PDF")),
    upload("large.zip", "application/zip", Buffer.alloc(200_000)),
    upload("long.gif", "image/gif", Buffer.concat([GIF, Buffer.alloc(300_000)])),
    upload("list.txt", "text/plain", latin1),
    upload("wrong.bin", "", Buffer.from("x")),
  ]);
  await tab.finds(".draft-files [role=alert]", [
    "large.zip was not added. The file is 200 kB, and the server takes at most 131 kB.",
    "long.gif was not added. The file is 300 kB, and the server takes at most 131 kB.",
  ]);
  await tab.click("Remove wrong.bin");
  await tab.checkAccessibility();
  await tab.click("Send");
  await tab.sees(/^Posted as text/);
  const [words, ...files] = await posted();
  assert.deepEqual(
    files.map(({ comment_to_list: [link] }) => [link.type, link.text_no]),
    range(7).map(() => ["footnote", words.text_no]),
  );
  assert.deepEqual([await bytesOf(api, files[4]), await bytesOf(api, files[6])], [GIF, latin1]);
  await tab.follow("Show");
  await showsPictures(tab, [300, 200, 30, 40, 1]);
  await tab.finds(".file b", ["Årsmöte (2) €.pdf", "list.txt"]);
  await tab.finds(".text-links a", []);
  await tab.checkAccessibility();
  await becomes(unread, []);
});

webTest(
  "Send waits for a photo that is being scaled, and stops if it is refused",
  async (world) => {
    const { conf, posted } = await castForWeb(world);
    const tab = await (await openApp(world, { ...SWEDISH, path: `/write?to=${conf}` })).logIn();
    await tab.fill("Text", "Titta");
    for (const buffer of [Buffer.from("broken"), png(50, 50)]) {
      await tab.page.evaluate(() => {
        const real = globalThis.realBitmap ??= createImageBitmap.bind(globalThis);
        const gate = new Promise((resolve) => globalThis.letScale = resolve);
        globalThis.createImageBitmap = (file) => gate.then(() => real(file));
      });
      await tab.page.locator("input[accept]").setInputFiles(upload("a.heic", "image/heic", buffer));
      await tab.sees("Förbereder 1 fil…");
      await tab.click("Skicka");
      await tab.field("Text").press("Control+Enter");
      await tab.page.evaluate("letScale()");
      await tab.sees(buffer.length < 10 ? /^a.heic lades inte till/ : /^Skickat som inlägg/);
    }
    assert.deepEqual((await posted()).map(({ body }) => body), ["Titta", undefined]);
  },
);

webTest(
  "a text and its photos are read as one, in a thread and a presentation too",
  async (world) => {
    const { bo, conf, write, writeImage, addItem, unread } = await castForWeb(world);
    const words = await write("The boat");
    const photo = await writeImage(png(60, 40), { footnoteTo: words });
    await write("Elsewhere");
    const second = await writeImage(png(70, 2000), { footnoteTo: words });
    await addItem(photo, 2, "Nice sail");
    const comment = await write("On the photo", { commentTo: photo });
    await bo.call("set-presentation", { conf_no: bo.persNo, text_no: words });
    const tab = await (await openApp(world, { ...DESKTOP, path: `/thread/${second}` })).logIn();
    await tab.reads("The boat", "On the photo");
    await tab.sees("Mark 2 as read");
    await tab.go(`/person/${bo.persNo}`);
    await showsPictures(tab, [60, 70], "main");
    await tab.go(`/conference/${conf}`);
    await tab.sees(/Bo Ek · 2 texts/);

    await tab.go("/read");
    await showsPictures(tab, [60, 70]);
    await tab.finds(".reader-count", ["3 unread"]);
    await tab.finds(".remarks li", ["Bo Ek Nice sail"]);
    await tab.finds(".text-links a", [`Comment in text ${comment} by Bo Ek`]);
    await tab.checkAccessibility();
    await tab.button("More").waitFor();
    await tab.page.evaluate("scrollTo(0, 1e5)");
    await tab.button("Next").waitFor();
    await tab.space();
    await tab.reads("On the photo");
    await becomes(unread, [second - 1, comment]);
  },
);

webTest("a text whose photo could not be shown stays unread", async (world) => {
  const { write, writeImage, unread } = await castForWeb(world);
  const words = await write("The boat");
  const photo = await writeImage(png(60, 40), { footnoteTo: words });
  await write("Later");
  const tab = await openApp(world, { ...DESKTOP, path: "/read" });
  await tab.page.route(/\/body/, (route) => route.fulfill({ status: 500 }));
  await tab.logIn();
  await tab.button("Try again").waitFor();
  await tab.space();
  await tab.reads("Later");
  await tab.space();
  await becomes(unread, [words, photo]);
});

webTest("deleting a text deletes its photos, and says what remains", async (world) => {
  const { asa, conf, write, posted } = await castForWeb(world);
  const addPhoto = (footnoteTo) =>
    asa.write(Buffer.concat([Buffer.from("Båt\n"), png(80, 60)]), {
      to: [conf],
      contentType: "image/png",
      footnoteTo,
    });
  const words = await asa.write("Båt\nTitta", { to: [conf] });
  const photos = [await addPhoto(words), await addPhoto(words), await addPhoto(words)];
  const footnote = await asa.write("Båt\nEn rättelse", { to: [conf], footnoteTo: words });
  await write("Fin", { commentTo: photos[0] });
  const tab = await (await openApp(world, { ...SWEDISH, path: `/text/${words}` })).logIn();
  await tab.click("Radera foto eller fil 3");
  await tab.sees(`Radera inlägg ${photos[2]}?`);
  await tab.click("Radera");
  await showsPictures(tab, [80, 80]);
  await tab.click("Fler val");
  await tab.click("Radera");
  await tab.sees(
    /Dess 2 foton eller filer raderas också. Dess 2 kommentarer eller fotnoter blir kvar/,
  );
  await tab.checkAccessibility();
  await addPhoto(words);
  await tab.click("Radera");
  await tab.sees(`Inlägg ${words} är raderat.`);
  assert.deepEqual((await posted()).map(({ text_no }) => text_no), [footnote]);
});

dataTest("a photo counts only once its text is read, and stays on the device", async (cast) => {
  const { user, write, writeImage } = cast;
  const words = await write("The boat");
  const photo = await writeImage(png(6, 4), { footnoteTo: words });
  const footnote = await write("A correction", { footnoteTo: words });
  const comment = await writeImage(png(6, 4), { commentTo: words });
  const listed = () => unreadOf(user).lists.value?.flatMap(({ textNos }) => textNos);
  await becomes(listed, [words, footnote, comment]);
  await fetchAheadOf(user).run();
  assert.ok(textsOf(user).get(photo));
  markAsRead(user, [{ text_no: words }]);
  await allSent(user);
  const late = await writeImage(png(6, 4), { footnoteTo: words });
  await textsOf(user).read(late);
  await becomes(listed, [footnote, comment, late]);
});

for (const what of ["request", "reply"]) {
  dataTest(`each of several files is stored once, whichever ${what} is lost`, async (cast) => {
    const { device, conf, posted, api } = cast;
    let { user } = cast;
    const id = await draftWith(user, conf, [1, 2, 3].map((size) => fileOf("a.pdf", size)));
    let cut = cutAt(device, POSTS, what);
    send(user, id);
    for (const part of range(4)) {
      await cut;
      user = await device.reload(user);
      device.mend();
      if (part < 3) cut = cutAt(device, POSTS, what, 1);
    }
    await allSent(user);
    const [, ...files] = await posted();
    const sizes = await Promise.all(files.map(async (file) => (await bytesOf(api, file)).length));
    assert.deepEqual([sizes, draftsOf(user).files.rows.size], [[1, 2, 3], 0]);
  });
}

dataTest(
  "if only a file fails, only what is left is sent again, to the same text",
  { lyskomd: { config: { "Max text length": 30_000 } } },
  async ({ user, device, conf, posted }) => {
    const id = await draftWith(user, conf, []);
    // With no network the limit is not known yet.
    device.cut();
    const draft = new OpenDraft(draftsOf(user), id, {});
    for (const size of [1, 50_000, 2, 3]) await attach(user, draft, fileOf("a.pdf", size));
    send(user, id);
    device.mend();
    const [left] = await until(() => draftsOf(user).all().length > 0 && draftsOf(user).all());
    const [words] = await posted();
    assert.equal(
      left.problem,
      `Text ${words.text_no} is posted, but not 3 photos or files. Only that is left in the draft. ` +
        "The file is 50 kB, and the server takes at most 29 kB.",
    );
    assert.equal(left.tried, undefined);
    new OpenDraft(draftsOf(user), left.id, {}).removeFile(left.fileIds[0]);
    send(user, left.id);
    await allSent(user);
    assert.deepEqual(
      (await posted()).map(({ comment_to_list }) => comment_to_list[0]?.text_no),
      [undefined, words.text_no, words.text_no, words.text_no],
    );
  },
);

for (const [configured, limit] of [[1_000_000, 1_000_000], [3_000_000, 1_569_792]]) {
  dataTest(
    `a file of the full size is posted where the server takes ${configured} bytes`,
    { lyskomd: { config: { "Max text length": configured } } },
    async ({ user, device, conf, posted, api }) => {
      assert.deepEqual([await textLimitOf(user), await posted()], [limit, []]);
      device.cut();
      await assert.rejects(draftWith(user, conf, [fileOf("a.pdf", limit)]), /at most/);
      send(user, await draftWith(user, conf, [fileOf("a.pdf", limit - 512)]));
      device.mend();
      await allSent(user);
      assert.equal((await bytesOf(api, (await posted())[1])).length, limit - 512);
    },
  );
}

dataTest(
  "a text takes as many files as are offered, and no more",
  async ({ user, conf, api }) => {
    const files = range(MOST_FILES + 1).map(() => fileOf("a.pdf", 1));
    await assert.rejects(draftWith(user, conf, files), /at most 20 photos and files/);
    send(user, draftsOf(user).all()[0].id);
    await allSent(user);
    assert.equal((await api.get("texts/?limit=100")).texts.length, 1 + MOST_FILES);
  },
);
