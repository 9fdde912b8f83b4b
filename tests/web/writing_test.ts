import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb, png, recipientsOf } from "../support/web_cast.ts";

const POSTS = /\/texts\/$/;

const ADD = "Add a recipient";

async function send(tab, body) {
  await tab.page.locator(".recipients li").first().waitFor();
  if (body) await tab.fill("Text", body);
  await tab.click("Send");
  await tab.field("Text").waitFor({ state: "detached" });
  await until(async () => !(await tab.stored()).includes('"kind":"post"'));
}

webTest("a text, a letter, a comment, a private answer and a footnote", async (world) => {
  const { bo, write, posted, unread } = await castForWeb(world);
  await world.actor("Kit Larsson");
  await bo.createConference("Garden");
  const parent = await write("Who is in?");
  const tab = await (await openApp(world)).logIn();

  await tab.follow("Write");
  await tab.fill(ADD, "Kit");
  await tab.page.getByRole("option", { name: "Kitchen Conference" }).waitFor();
  await tab.press("Enter");
  await tab.fill("Text", "For Kit alone");
  await tab.press("Control+Enter");
  await tab.sees(/“Kit” is not a recipient yet/);
  await tab.pick(ADD, "Kit", "Kit Larsson");
  await tab.finds("h1", ["Letter"]);
  await send(tab);

  await tab.follow("Write");
  await tab.pick(ADD, "kitc", "Kitchen");
  await tab.click("Send");
  await tab.sees("Write something first.");
  for (const [typed, name, type] of [["arde", "Garden", "cc"], ["bo", "Bo Ek", "bcc"]]) {
    await tab.click(ADD);
    await tab.pick(ADD, typed, name);
    await tab.field(`Kind of recipient: ${name}`).selectOption(type);
  }
  await tab.click("Remove Åsa Öberg");
  await tab.fill("Subject", "Räksmörgås 🍤");
  await tab.press("Enter");
  await tab.page.keyboard.type("To three");
  await tab.button("Send").dblclick();
  await tab.follow("Show");
  await tab.reads("To three");
  await tab.press("f");
  await send(tab, "A footnote");
  await tab.link("Footnote in text").waitFor();

  await tab.go("/read");
  await tab.reads("Who is in?");
  await tab.press("c");
  await tab.page.locator("textarea:focus").waitFor();
  await tab.page.keyboard.type("A comment");
  await send(tab);
  await tab.link("Comment in text").waitFor();
  await tab.click("More actions");
  await tab.click("Answer privately");
  await send(tab, "An answer");
  await tab.reads("Who is in?");

  const texts = await posted();
  const three = ["to Kitchen", "cc Garden", "bcc Bo Ek"];
  assert.deepEqual(
    texts.map((text) => [
      text.subject,
      text.body,
      ...text.comment_to_list.map(({ type, text_no }) => `${type} ${text_no}`),
      ...recipientsOf(text),
    ]),
    [
      ["", "For Kit alone", "to Kit Larsson", "to Åsa Öberg"],
      ["Räksmörgås 🍤", "To three", ...three],
      ["Räksmörgås 🍤", "A footnote", `footnote ${texts[1].text_no}`, ...three],
      ["Fika", "A comment", `comment ${parent}`, "to Kitchen"],
      ["Fika", "An answer", `comment ${parent}`, "to Bo Ek", "to Åsa Öberg"],
    ],
  );
  await until(async () => `${await unread()}` === `${parent}`);
  await tab.space();
  await tab.sees("Nothing unread");

  await tab.go(`/text/${texts[0].text_no}`);
  await tab.click("More actions");
  await tab.click("Delete");
  await tab.page.getByRole("dialog", { name: /^Delete text/ }).waitFor();
  await tab.click("Delete");
  await tab.sees("The text is deleted, or you may not read it.");
  assert.equal((await posted()).length, 4);
});

webTest(
  "a photo is scaled to fit a server with a small limit, and outlives a reload",
  { lyskomd: { config: { "Max text length": 30_000 } } },
  async (world) => {
    const { api, conf, posted } = await castForWeb(world);
    const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
    const choose = (buffer) =>
      tab.page.locator("input[accept]").setInputFiles({
        name: "a.png",
        mimeType: "image/png",
        buffer,
      });
    await choose(png(1, 1).subarray(0, 20));
    await tab.sees("a.png was not added. That file is no image that this browser can read.");
    await choose(png(2000, 1500, true));
    await tab.page.getByAltText("Photo").waitFor();
    await tab.page.reload();
    await tab.page.getByAltText("Photo").waitFor();
    await send(tab);
    const [photo, ...others] = await posted();
    assert.deepEqual([photo.content_type, others], ["image/jpeg", []]);
    const { length } = (await api.request("GET", `texts/${photo.text_no}/body`)).bytes;
    assert.ok(length > 10_000 && length < 30_000, `${length} bytes`);
    await tab.follow("Show");
    const shape = await tab.page.locator("article img").evaluate(async (image) => {
      await image.decode();
      return image.naturalWidth / image.naturalHeight;
    });
    assert.ok(Math.abs(shape - 4 / 3) < 0.01);
  },
);

webTest("a photo loses its Exif data, even if it fits as it is", async (world) => {
  const { api, conf, posted } = await castForWeb(world);
  const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
  const jpeg = await tab.page.screenshot({
    type: "jpeg",
    clip: { x: 0, y: 0, width: 64, height: 64 },
  });
  // An APP1 segment with an empty TIFF directory, and then the words to look for.
  const exif = Buffer.from("Exif\0\0MM\0*\0\0\0\x08\0\0\0\0\0\0Taken at home", "latin1");
  const head = Buffer.from([0xff, 0xd8, 0xff, 0xe1, 0, exif.length + 2]);
  const buffer = Buffer.concat([head, exif, jpeg.subarray(2)]);
  await tab.page.locator("input[accept]").setInputFiles({
    name: "a.jpg",
    mimeType: "image/jpeg",
    buffer,
  });
  await tab.page.getByAltText("Photo").waitFor();
  await send(tab);
  const [photo] = await posted();
  const { bytes } = await api.request("GET", `texts/${photo.text_no}/body`);
  assert.equal(photo.content_type, "image/jpeg");
  assert.doesNotMatch(Buffer.from(bytes).toString("latin1"), /Exif|Taken at home/);
});

webTest("two tabs keep their own drafts, and post a shared comment once", async (world) => {
  const { bo, conf, write, posted } = await castForWeb(world);
  const garden = await bo.createConference("Garden");
  const parent = await write("Who is in?");
  const one = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
  const two = await one.newTab("/write");
  await one.sees("Kitchen");
  await one.fill("Text", "First draft");
  await two.fill("Text", "Second draft");
  for (const [tab, body] of [[one, "First draft"], [two, "Second draft"]]) {
    await tab.page.reload();
    assert.equal(await tab.field("Text").inputValue(), body);
  }
  await one.go(`/conference/${garden}`);
  await one.follow("Write here");
  await one.finds(".recipients b", ["Garden"]);
  assert.equal(await one.field("Text").inputValue(), "");
  await one.go("/drafts");
  await one.finds(".snippet", ["Second draft", "First draft"]);
  await one.follow("Second draft");
  await one.click("Discard");
  await one.sees("Discard this draft?");
  await one.click("Discard");
  await two.sees("This draft is gone");

  await two.go("/drafts");
  for (const tab of [one, two]) await tab.go(`/write?comment=${parent}`);
  await two.sees("Kitchen");
  await one.fill("Text", "I am");
  await until(async () => await two.field("Text").inputValue() === "I am");
  // Both are pressed before either tab hears of the other.
  const at = Date.now() + 500;
  await Promise.all([one, two].map((tab) =>
    tab.button("Send").evaluate((button, at) => {
      while (Date.now() < at);
      button.click();
    }, at).catch(() => {})
  ));
  for (const tab of [one, two]) await tab.sees(/^Posted as text/);
  assert.deepEqual((await posted()).map(({ body }) => body), ["I am"]);
});

webTest(
  "a send can be taken back, and a lost reply and session post nothing twice",
  async (world) => {
    const { api, conf, posted } = await castForWeb(world);
    const tab = await (await openApp(world, { path: `/write?to=${conf}` })).logIn();
    await tab.sees("Kitchen");
    await tab.fill("Text", "Once");
    // The gateway gets the post, and the page never gets the reply.
    await tab.page.route(POSTS, (route) => route.fetch());
    await tab.click("Send");
    await until(async () => (await posted()).length === 1);
    await tab.go("/drafts");
    await tab.click("Take back");
    await tab.sees("May have been posted");
    await tab.follow("Once");
    await tab.sees(/^This was sent, but no answer came/);
    assert.ok(await tab.field("Text").isEditable());
    await tab.page.unrouteAll({ behavior: "ignoreErrors" });

    await api.request("DELETE", "persons/current/sessions/");
    await tab.sees("Your session has ended. Log in again; your drafts are kept.");
    await tab.logIn();
    assert.equal(await tab.field("Text").inputValue(), "Once");
    const network = Promise.withResolvers();
    await tab.page.route(POSTS, (route) => network.promise.then(() => route.continue()));
    await tab.click("Send");
    await tab.go("/drafts");
    await tab.sees("Waiting to be sent");
    network.resolve();
    await tab.sees("No drafts");
    await tab.sees(/^Posted as text/);
    assert.equal((await posted()).length, 1);
  },
);

webTest("a comment can be begun offline, and outlives its text", async (world) => {
  const { bo, write, posted } = await castForWeb(world);
  const text_no = await write("Who is in?");
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.reads("Who is in?");
  await until(async () => (await tab.stored()).includes("proposals"));
  await tab.page.route(/\/texts\//, (route) => route.abort());
  await tab.follow("Comment");
  await tab.fill("Text", "I am");
  await tab.page.route(/\/kom\/(?!app)/, (route) => route.abort());
  await tab.go("/");
  await tab.page.reload();
  await tab.sees("No connection. Trying again…");
  await tab.checkAccessibility();
  await tab.follow("Drafts");
  await tab.follow("I am");
  await bo.call("delete-text", { text_no });
  await tab.sees("Kitchen");
  await tab.click("Send");
  await tab.sees("Waiting to be sent");
  await tab.page.unrouteAll();
  await tab.follow("Open");
  await tab.click("Make this a text of its own");
  await send(tab);
  assert.partialDeepStrictEqual(await posted(), [{ subject: "Fika", body: "I am" }]);
});
