// A veteran's daily commands, in the browser. Each runs on a desktop in English and on a phone in
// Swedish, with axe-core on what it shows.

import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";
import { castForWeb, recipientsOf } from "../support/web_cast.ts";

const DEVICES = { English: DESKTOP, Swedish: { locale: "sv-SE" } };

/** The body is given `say`, which picks the English or the Swedish words. */
function inBothLanguages(name, body) {
  for (const [language, device] of Object.entries(DEVICES)) {
    webTest(`${name}, in ${language}`, async (world) => {
      const cast = await castForWeb(world);
      const say = (english, swedish) => language === "English" ? english : swedish;
      async function open(path, options) {
        const tab = await (await openApp(world, { ...device, path, ...options })).logIn();
        const dialog = tab.page.getByRole("dialog");
        return Object.assign(tab, {
          /** By its key on the desktop, and from the menu on the phone. */
          async command(key, swedish) {
            if (language === "English") return await tab.press(key);
            await tab.click("Fler val");
            await tab.click(swedish);
          },
          async submit(label) {
            await dialog.getByRole("button", { name: label, exact: true }).click();
            await dialog.waitFor({ state: "detached" });
          },
          tick: (label) => tab.page.getByLabel(label).check(),
        });
      }
      await body({ ...cast, world, say, open });
    });
  }
}

inBothLanguages("an author is hidden, listed, and shown again", async (cast) => {
  const { world, say, open, write, conf, unread } = cast;
  const eva = await world.actor("Eva Lind");
  const noise = await eva.write("Buller\nNoise", { to: [conf] });
  const answer = await write("Answer", { commentTo: noise });
  const tab = await open("/read");
  await tab.reads("Noise");
  await tab.command("i", "Dölj");
  await tab.tick(say("Texts by Eva Lind", "Inlägg av Eva Lind"));
  await tab.field(say("Where", "Var")).selectOption(`${conf}`);
  await tab.field(say("For how long", "Hur länge")).selectOption("7");
  await tab.checkAccessibility();
  await tab.submit(say("Hide", "Dölj"));
  await tab.reads("Answer");
  await tab.finds(".reader-count", [say("1 unread", "1 oläst")]);
  await tab.finds(".reader-parent bdi", say(["(Hidden)"], []));
  await tab.finds(".outline li small", say(["(Hidden)", "Answer"], []));

  await tab.go(`/thread/${answer}`);
  await tab.finds(".hidden-text span", [say("Hidden text by Eva Lind", "Dolt inlägg av Eva Lind")]);
  await tab.reads("Answer");
  await tab.checkAccessibility();
  await tab.page.locator(".hidden-text").click();
  await tab.reads("Noise", "Answer");

  await tab.go("/account");
  await tab.follow("Filter");
  await tab.sees(say(/^In .* · Until .* · 1 unread$/, /^I .* · Till .* · 1 oläst$/));
  await tab.checkAccessibility();
  await tab.click(
    say("Remove the filter: Texts by Eva Lind", "Ta bort filtret: Inlägg av Eva Lind"),
  );
  await tab.sees(say("No filters", "Inga filter"));
  assert.deepEqual(await unread(), [noise, answer]);
  await tab.click(say("Undo", "Ångra"));
  await tab.click(say("Mark as read", "Läsmarkera"));
  await tab.submit(say("Mark as read", "Läsmarkera"));
  await until(async () => `${await unread()}` === `${answer}`);
});

inBothLanguages("marks show their types, which are named", async ({ say, open, write, asa }) => {
  const [five, other, plain] = [await write("Five"), await write("Other"), await write("Plain")];
  await asa.call("mark-text", { text_no: five, mark_type: 5 });
  await asa.call("mark-text", { text_no: other, mark_type: 200 });
  const tab = await open("/marks");
  await tab.finds(".mark-type", say(["Type 200", "Type 5"], ["Typ 200", "Typ 5"]));
  await tab.click(say("Type 5 (1)", "Typ 5 (1)"));
  await tab.finds(".snippet", ["Five"]);
  await tab.click(say("Name this type", "Namnge typen"));
  await tab.fill(say("Name", "Namn"), "Att göra");
  await tab.submit(say("Save", "Spara"));
  await tab.button("Att göra (1)").waitFor();
  await tab.checkAccessibility();

  const typeOf = async (textNo) =>
    (await asa.call("get-marks", {})).find(({ text_no }) => text_no === textNo)?.type;
  await tab.go(`/text/${plain}`);
  await tab.reads("Plain");
  await tab.command("Shift+M", "Välj markeringstyp");
  await tab.tick("Att göra");
  await tab.submit(say("Mark", "Markera"));
  await until(async () => await typeOf(plain) === 5);
  await tab.command("Shift+M", "Välj markeringstyp");
  await tab.tick(say("A new type", "En ny typ"));
  await tab.fill(say("Name", "Namn"), "Recept");
  await tab.checkAccessibility();
  await tab.submit(say("Mark", "Markera"));
  await tab.finds(".mark-type", ["Recept"]);
  await until(async () => ![5, 100, 200].includes(await typeOf(plain)));
});

inBothLanguages("a text gets and loses a recipient, and a copy is sent", async (cast) => {
  const { world, say, open, asa, bo, api, conf } = cast;
  await world.actor("Eva Lind");
  await bo.createConference("Other");
  const own = await asa.write("Mitt\nMine", { to: [conf] });
  const letter = await bo.write("Brev\nSecret", { to: [asa.persNo] });
  const places = async (textNo) => recipientsOf(await api.get(`texts/${textNo}`));
  const [home] = await places(own);
  const label = say("Conference or person", "Möte eller person");
  const tab = await open(`/text/${own}`);
  await tab.reads("Mine");
  await tab.command("a", "Lägg till en mottagare");
  await tab.pick(label, "oth", "Other");
  await tab.sees(say(/^Everyone on the server/, /^Alla på servern/));
  await tab.checkAccessibility();
  await tab.submit(say("Add", "Lägg till"));
  await tab.finds(".text-recipients a", [home.slice(3), "Other"]);
  await tab.command("Shift+A", "Ta bort ur ett möte");
  await tab.tick(home.slice(3));
  await tab.submit(say("Take out", "Ta bort"));
  assert.deepEqual(await places(own), ["to Other"]);
  await tab.finds(".text-recipients a", ["Other"]);
  await tab.command("Shift+F", "Flytta till ett annat möte");
  await tab.pick(say("To", "Till"), home.slice(3), home.slice(3));
  await tab.sees(say(/^Everyone on the server/, /^Alla på servern/));
  await tab.submit(say("Move", "Flytta"));
  assert.deepEqual(await places(own), [home]);

  await tab.go(`/text/${letter}`);
  await tab.reads("Secret");
  await tab.command("a", "Skicka en kopia");
  await tab.sees(say(/^Bo Ek did not write this where/, /^Bo Ek skrev inte detta där/));
  await tab.pick(label, "eva", "Eva Lind");
  await tab.sees(say(/^Eva Lind can read it/, /^Eva Lind kan läsa det/));
  await tab.submit(say("Send the copy", "Skicka kopian"));
  assert.deepEqual(await places(letter), ["to Åsa Öberg", "cc Eva Lind"]);
});

inBothLanguages("a text is anonymous where that is allowed, and asks things", async (cast) => {
  const { say, open, bo, api, conf } = cast;
  const named = await bo.createConference("Named", { allow_anonymous: 0 });
  const anonymously = say("Write anonymously", "Skriv anonymt");
  const tab = await open(`/write?to=${named}`);
  async function write(body, ...choices) {
    await tab.page.locator(".recipients li").waitFor();
    await tab.page.locator("#draft-body").fill(body);
    await tab.page.locator(".draft-options summary").click();
    for (const choice of choices) await tab.tick(choice);
  }
  async function sent(confNo) {
    await tab.click(say("Send", "Skicka"));
    const first = async () => (await api.get(`texts/?conf_no=${confNo}`)).texts[0];
    await until(first);
    const { author, requests } = await first();
    return [author.pers_no !== 0, requests];
  }
  await write(
    "Named",
    say("Ask for no comments", "Be om att slippa kommentarer"),
    say("Ask readers to confirm", "Be om läsbekräftelse"),
  );
  assert.equal(await tab.page.getByLabel(anonymously).count(), 0);
  assert.deepEqual(await sent(named), [true, ["no-comments", "request-confirmation"]]);
  await tab.go(`/write?to=${conf}`);
  await write("Psst", anonymously);
  await tab.checkAccessibility();
  assert.deepEqual(await sent(conf), [false, undefined]);
});

inBothLanguages("a name is changed, a link copied, and new conferences listed", async (cast) => {
  const { say, open, bo, write } = cast;
  const textNo = await write("Linked");
  const tab = await open("/account", { permissions: ["clipboard-read", "clipboard-write"] });
  await tab.follow(say("Change your name", "Ändra ditt namn"));
  await tab.fill(say("Name", "Namn"), "Bo Ek");
  await tab.press("Enter");
  await tab.sees(say("That name is taken.", "Namnet är upptaget."));
  await tab.checkAccessibility();
  await tab.fill(say("Name", "Namn"), "Åsa Ö (bagare)");
  await tab.press("Enter");
  await tab.page.locator(".row-title", { hasText: "Åsa Ö (bagare)" }).waitFor();

  await tab.go(`/text/${textNo}`);
  await tab.reads("Linked");
  await tab.command("l", "Kopiera eller dela länken");
  await tab.field(say("Link", "Länk")).waitFor();
  await tab.checkAccessibility();
  await tab.submit(say("Copy the link", "Kopiera länken"));
  assert.equal(
    await tab.page.evaluate("navigator.clipboard.readText()"),
    `${tab.url}#/text/${textNo}`,
  );

  await tab.go("/new-conferences");
  await tab.sees(say(/You are a member$/, /Du är medlem$/));
  await tab.go("/conferences");
  await bo.createConference("Baking");
  await tab.follow(say("New", "Nya"));
  await tab.finds("main .row-title", ["Baking"]);
  await tab.checkAccessibility();
  await tab.follow("Baking");
  await tab.page.goBack();
  await tab.finds("main .row-title", ["Baking"]);
});

inBothLanguages("the keys act on a thread's text in focus, and x goes anywhere", async (cast) => {
  const { world, say, open, asa, bo, write, unread } = cast;
  const eva = await world.actor("Eva Lind");
  const other = await bo.createConference("Övrigt prat");
  const top = await write("Top");
  const [first, second] = [
    await write("First", { commentTo: top }),
    await write("Second", { commentTo: top }),
  ];
  const tab = await open(`/thread/${first}`);
  const isAt = (path) => tab.page.waitForURL((url) => url.hash.startsWith(`#${path}`));
  async function goTo(typed) {
    await tab.press("x");
    await tab.page.getByRole("combobox").fill(typed);
    await tab.press("Enter");
  }
  await tab.reads("Top", "First", "Second");
  await tab.finds(".is-focused .text-content", ["First"]);
  await tab.press("j");
  await tab.finds(".is-focused .text-content", ["Second"]);
  await tab.press("e");
  await until(async () => `${await unread()}` === `${[top, first]}`);
  await tab.press(".");
  await tab.page.locator(".menu").waitFor();
  await tab.checkAccessibility();
  await tab.press("Escape");
  await tab.page.getByText("Top", { exact: true }).click();
  await tab.finds(".is-focused .text-content", ["Top"]);
  const script = Promise.withResolvers();
  await tab.page.route(/box-/, (route) => script.promise.then(() => route.continue()));
  await tab.press("x");
  await tab.page.locator("dialog input:focus").waitFor();
  await tab.page.keyboard.type("a");
  script.resolve();
  await tab.page.getByRole("option").first().waitFor();
  await tab.page.keyboard.type("l");
  assert.equal(await tab.page.getByRole("combobox").inputValue(), "al");
  await tab.page.getByRole("combobox").fill("");
  await tab.checkAccessibility();
  await tab.page.getByRole("combobox").fill(say("mark", "markera"));
  await tab.press("Enter");
  await until(async () => (await asa.call("get-marks", {}))[0]?.text_no === top);
  await tab.press("j");
  await tab.finds(".is-focused .text-content", ["First"]);
  await tab.press("c");
  await tab.page.locator("#draft-body").fill("On the first");
  await tab.click(say("Send", "Skicka"));
  await until(async () => (await cast.posted())[0]?.comment_to_list[0].text_no === first);

  for (
    const [typed, path] of [
      [`${second}`, `/text/${second}`],
      ["övr p", `/conference/${other}`],
      ["bo", `/person/${bo.persNo}`],
      ["eva", `/person/${eva.persNo}`],
      ["filter", "/account/filters"],
      ["kanelbullar", "/search?q=kanelbullar"],
    ]
  ) {
    await goTo(typed);
    await isAt(path);
  }
});

webTest("a thread is hidden with no network, and a logout warns that it waits", async (world) => {
  const { write, bo, conf, api } = await castForWeb(world);
  const top = await write("Top");
  await write("Below", { commentTo: top });
  await bo.write("Annat\nOther", { to: [conf] });
  const tab = await (await openApp(world, { path: "/read" })).logIn();
  await tab.reads("Top");
  await until(async () => (await tab.stored()).includes('"Other"'));
  await tab.page.route((url) => !url.href.startsWith(tab.url), (route) => route.abort());
  await tab.press("i");
  await tab.page.locator("dialog input:focus").waitFor();
  await tab.press("Enter");
  await tab.reads("Other");
  await tab.go("/drafts");
  await tab.sees("A change to your filters or settings");
  await tab.go("/account");
  await tab.click("Log out");
  await tab.sees("Some settings have not been sent");
  await tab.click("Cancel");
  await tab.page.unrouteAll();
  const block = () => api.request("GET", "persons/current/user-area/httpkom");
  await until(async () => (await block()).text.includes(`"thread":${top}`));
});

webTest("the keys follow a thread that is scrolled, and are all in the help", async (world) => {
  const { asa, conf } = await castForWeb(world);
  const long = (name) => `Fika\n${name}${"\n\nline".repeat(40)}`;
  const top = await asa.write(long("Top"), { to: [conf] });
  const last = await asa.write(long("Last"), { to: [conf], commentTo: top });
  const tab = await (await openApp(world, { ...DESKTOP, path: `/thread/${top}` })).logIn();
  const focus = (textNo) => tab.page.locator(`.is-focused[data-row="${textNo}"]`).waitFor();
  await tab.page.locator(`[data-row="${last}"]`).waitFor();
  await focus(top);
  await tab.page.evaluate("scrollTo(0, document.body.scrollHeight)");
  await focus(last);
  await tab.press("x");
  await tab.page.getByRole("option").first().waitFor();
  const keys = await tab.page.locator("[role=option] kbd").allTextContents();
  assert.equal(new Set(keys).size, keys.length);
  assert.ok(keys.includes("Shift+D"));
  await tab.press("Escape");
  await tab.press(",");
  await tab.page.waitForURL(`**/#/text/${top}`);
  await tab.press("?");
  await tab.page.locator(".help-keys").first().waitFor();
  const listed = await tab.page.locator(".help-keys kbd").allTextContents();
  assert.deepEqual(keys.filter((key) => !listed.includes(key)), []);
});
