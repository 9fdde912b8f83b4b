// Bo is Kitchen's organiser. Åsa is a member, or in a `clubWebTest` an administrator.

import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb, recipientsOf } from "../support/web_cast.ts";
import { clubWebTest, loseReply, openAs } from "../support/web_club.ts";

const BO = { name: "Bo Ek" };

const choose = (tab, label) => tab.page.getByRole("radio", { name: label }).check();
const open = (tab, part) => tab.page.locator(".row-title").getByText(part, { exact: true }).click();
const state = (tab, part, value) =>
  tab.page.getByRole("link", { name: `${part} ${value}`, exact: true }).waitFor();

async function openMenu(tab, textNo) {
  await tab.go(`/text/${textNo}`);
  await tab.page.locator(`[data-text-no="${textNo}"] footer button`).last().click();
}

/** Changes each setting of a conference that is closed or secret, and has Bo as its only member. */
async function changeSettings(tab, { bo, conf }, conf_no) {
  const stat = () => bo.call("get-conf-stat", { conf_no });
  await open(tab, "Name");
  await tab.fill("Name", "kitchen");
  await tab.click("Save");
  await tab.sees("That name is taken.");
  await tab.fill("Name", " Rådet ");
  await tab.click("Save");
  await state(tab, "Name", "Rådet");

  await open(tab, "Who may write");
  await choose(tab, "Only the organiser");
  await tab.sees("What anyone else writes here goes to Bo Ek instead.");
  await tab.checkAccessibility();
  await tab.click("Save");
  await state(tab, "Who may write", "Only the organiser");

  await open(tab, "Where comments go");
  await choose(tab, "To another conference");
  await tab.fill("Conference", "Kitchen");
  // The suggestions cover the button until they are closed.
  await tab.page.getByRole("option").first().waitFor();
  await tab.press("Escape");
  await tab.click("Save");
  await tab.sees("Choose a name from the suggestions.");
  await tab.pick("Conference", "kit", "Kitchen");
  await tab.checkAccessibility();
  await tab.click("Save");
  await tab.sees(/Everyone on the server can read what is in Kitchen/);
  await tab.click("Send them there");
  await state(tab, "Where comments go", "Kitchen");

  await open(tab, "How long texts are kept");
  await tab.fill("Days", "30");
  await tab.checkAccessibility();
  await tab.click("Save");
  await tab.sees(/delete every text in Rådet that is older than 30 days/);
  await tab.click("Let them be deleted");
  await state(tab, "How long texts are kept", "30 days");

  const pinned = {
    "Presentation": "For us.",
    "Notice": "Monday.",
    "Questions and answers (FAQ)": "Why?",
  };
  for (const [part, words] of Object.entries(pinned)) {
    await open(tab, part);
    await tab.fill("Text", words);
    await tab.click("Save");
    await state(tab, part, "Shown");
  }
  const { name, permitted_submitters, super_conf, nice, type, ...rest } = await stat();
  assert.deepEqual([name, permitted_submitters, super_conf, nice], ["Rådet", bo.persNo, conf, 30]);
  assert.equal(type.original, 1);
  const faq = Number(new TextDecoder().decode(rest.aux_items.find(({ tag }) => tag === 14).data));
  return { presentation: rest.presentation, notice: rest.msg_of_day, faq };
}

async function describe(world, person, textNos) {
  const api = await world.session(person);
  const texts = await Promise.all(textNos.map((textNo) => api.get(`texts/${textNo}`)));
  return texts.map((text) => `${text.body} ${recipientsOf(text)}`);
}

webTest("an organiser changes each setting, and is asked before more can read", async (world) => {
  const cast = await castForWeb(world);
  const { bo } = cast;
  const conf_no = await bo.createConference("Board", { rd_prot: 1 });
  const stat = () => bo.call("get-conf-stat", { conf_no });
  const tab = await openAs(world, `/conference/${conf_no}`, BO);
  await tab.follow("Organise");
  const pinned = await changeSettings(tab, cast, conf_no);
  assert.deepEqual(await describe(world, bo, Object.values(pinned)), [
    "For us. to Presentations (for) conferences",
    "Monday. to Rådet",
    "Why? to Rådet",
  ]);
  await tab.checkAccessibility();

  await open(tab, "Who can read");
  await choose(tab, /^Secret/);
  await tab.checkAccessibility();
  await tab.click("Save");
  await state(tab, "Who can read", "Secret");
  await open(tab, "Who can read");
  await choose(tab, /^Open/);
  await tab.click("Save");
  await tab.sees(/also those written while it was closed/);
  await tab.click("Cancel");
  assert.equal((await stat()).type.secret, 1);
  await tab.click("Save");
  await tab.click("Open it");
  await state(tab, "Who can read", "Open");

  // Someone closes it while the form still says that it is open.
  await open(tab, "Who can read");
  await tab.page.getByRole("radio", { name: /^Open/, checked: true }).waitFor();
  await bo.call("set-conf-type", { conf_no, type: { ...(await stat()).type, rd_prot: 1 } });
  await tab.click("Save");
  await tab.sees("Open Rådet to everyone?");
});

webTest(
  "a FAQ survives a reload and a lost reply, is replaced, and is taken down",
  async (world) => {
    const { bo, conf, api } = await castForWeb(world);
    const faqs = async () =>
      (await api.get(`conferences/${conf}?micro=false`)).aux_items.map(({ data }) => Number(data));
    const tab = await openAs(world, `/organise/${conf}/faq`, BO);
    const words = "Wash up after yourself. ".repeat(6).trim();
    await tab.fill("Text", words);
    await until(async () => (await tab.stored()).includes("Wash up"));
    await tab.page.reload();
    await tab.field("Text").waitFor();
    await tab.checkAccessibility();
    await loseReply(tab, /\/texts\/$/);
    await tab.click("Save");
    await state(tab, "Questions and answers (FAQ)", "Shown");
    const [first] = await faqs();
    assert.equal((await bo.call("get-person-stat", bo.ref)).no_of_created_texts, 1);

    await open(tab, "Questions and answers (FAQ)");
    await tab.fill("Text", "Never mind.");
    await tab.click("Discard my changes");
    await until(async () => await tab.field("Text").inputValue() === words);
    await tab.fill("Text", "Or do not.");
    await tab.click("Save");
    await state(tab, "Questions and answers (FAQ)", "Shown");
    assert.deepEqual(await faqs(), [first + 1]);
    await open(tab, "Questions and answers (FAQ)");
    await tab.click("Take it down");
    await state(tab, "Questions and answers (FAQ)", "None");
    assert.deepEqual(await faqs(), []);
  },
);

/** Invites Cia, removes Bo's guest Dan, and hands the conference over to Cia. */
async function changePeople(world, tab, bo, conf_no) {
  const [cia, dan] = [await world.actor("Cia Alm"), await world.actor("Dan Berg")];
  const type = (await bo.call("get-members", { conf_no, first: 0, no_of_members: 1 }))[0].type;
  await bo.call("add-member", { conf_no, pers_no: dan.persNo, priority: 7, where: 0, type });
  await bo.call("set-permitted-submitters", { conf_no, perm_sub: bo.persNo });
  await open(tab, "Members");
  await tab.pick("Invite a member", "cia", "Cia Alm");
  await tab.sees("Cia Alm can then read every text in Board, also the old ones.");
  await tab.click("Invite");
  await tab.finds(".row-title", ["Bo Ek", "Cia Alm", "Dan Berg"]);
  await tab.pick("Invite a member", "dan", "Dan Berg");
  await tab.click("Invite");
  await tab.sees("Dan Berg is already a member, or invited.");
  await tab.checkAccessibility();
  await tab.click("Remove Dan Berg");
  await tab.click("Remove");
  await tab.finds(".row-title", ["Bo Ek", "Cia Alm"]);
  await tab.click("Back");

  await open(tab, "Hand it over");
  await tab.pick("New organiser", "kit", "Kitchen");
  await tab.click("Hand over");
  await tab.sees(/Kitchen is open, so anyone can join and do the same/);
  await tab.checkAccessibility();
  await tab.click("Cancel");
  await tab.pick("New organiser", "cia", "Cia Alm");
  await tab.click("Hand over");
  await tab.sees("Hand Board over to Cia Alm?");
  await tab.click("Hand over");
  await tab.sees("Board is handed over to Cia Alm.");
  const { supervisor, super_conf, permitted_submitters } = await cia
    .call("get-conf-stat", { conf_no });
  assert.deepEqual([supervisor, super_conf, permitted_submitters], Array(3).fill(cia.persNo));
  return cia;
}

async function deleteIt(tab, person, conf_no) {
  await open(tab, "Delete the conference");
  await tab.checkAccessibility();
  await tab.click("Delete the conference");
  await tab.page.getByRole("dialog").getByText(/for its 2 members/).waitFor();
  await tab.click("Delete for good");
  await tab.sees(/ is deleted\.$/);
  await assert.rejects(person.call("get-conf-stat", { conf_no }), { kind: "undefined-conference" });
}

webTest("an organiser invites, removes, hands over and deletes", async (world) => {
  const { bo, conf } = await castForWeb(world);
  const conf_no = await bo.createConference("Board", { rd_prot: 1 });
  const tab = await openAs(world, `/organise/${conf_no}`, BO);
  await changePeople(world, tab, bo, conf_no);
  await tab.go(`/organise/${conf_no}/name`);
  await tab.sees("Only its organiser, Cia Alm, can change this.");
  await tab.go(`/organise/${conf}`);
  await deleteIt(tab, bo, conf);
});

webTest(
  "an organiser moves a thread and takes out a text; a member only their own",
  async (world) => {
    const { asa, bo, conf, write } = await castForWeb(world);
    await bo.createConference("Garden");
    const news = await bo.createConference("Bulletin");
    await bo.call("set-permitted-submitters", { conf_no: news, perm_sub: bo.persNo });
    const root = await asa.write("Roses\nroot", { to: [conf] });
    const note = await asa.write("Roses\nnote", { to: [conf], footnoteTo: root });
    const comment = await write("comment", { commentTo: root });
    const answer = await bo.write("Roses\nanswer", {
      to: [asa.persNo, bo.persNo],
      commentTo: root,
    });
    const all = () => describe(world, asa, [root, note, comment, answer]);
    const letter = "answer to Åsa Öberg,to Bo Ek";

    const member = await openAs(world, `/conference/${conf}`);
    await member.sees(/^Texts here may be deleted after 77 days/);
    assert.equal(await member.page.getByText(/Organise|Keep them/).count(), 0);
    await member.go(`/organise/${conf}`);
    await member.sees("Only its organiser, Bo Ek, can change this.");
    for (const path of ["/admin/conferences", "/admin/text"]) {
      await member.go(path);
      await member.sees("Only an administrator can do this.");
    }
    for (const textNo of [comment, answer]) {
      await openMenu(member, textNo);
      await member.button("Show the thread").waitFor();
      assert.equal(
        await member.page.getByRole("button", { name: /Move|Take out|Delete/ }).count(),
        0,
      );
      await member.press("Escape");
    }
    await openMenu(member, root);
    await member.click("Move to another conference");
    await member.pick("To", "bul", "Bulletin");
    await member.sees("Everyone on the server can read what is in Bulletin.");
    await member.click("Move");
    await member.sees("You may not write in Bulletin, so nothing was moved.");
    await member.pick("To", "gar", "Garden");
    await member.sees("Everyone on the server can read what is in Garden.");
    await member.checkAccessibility();
    await member.click("Move");
    await member.sees("2 texts moved to Garden.");
    await member.sees(`Text ${comment}: Only the author or the organiser may move it.`);
    await member.checkAccessibility();
    assert.deepEqual(await all(), [
      "root to Garden",
      "note to Garden",
      "comment to Kitchen",
      letter,
    ]);

    const tab = await openAs(world, "/", BO);
    await openMenu(tab, root);
    await tab.click("Move to another conference");
    await tab.pick("To", "kit", "Kitchen");
    await tab.sees("Everyone on the server can read what is in Kitchen.");
    await tab.click("Move");
    await tab.sees("3 texts moved to Kitchen.");
    await tab.finds("article .chip", ["Kitchen"]);
    await openMenu(tab, root);
    await tab.click("Take out of a conference");
    await tab.sees(/only its author will be able to read it/);
    await tab.checkAccessibility();
    await tab.click("Take out");
    await tab.sees("2 texts taken out of Kitchen.");
    assert.deepEqual(await all(), ["root ", "note ", "comment to Kitchen", letter]);
  },
);

clubWebTest(
  "an administrator organises a secret conference, and keeps none of it",
  async (world, cast) => {
    const { bo } = cast;
    const conf_no = await bo.createConference("Board", { rd_prot: 1, secret: 1 });
    const old = await bo.write("Board\nConfidential.", { to: [conf_no] });
    await bo.call("set-etc-motd", { conf_no, text_no: old });
    const tab = await openAs(world, "/admin");
    await tab.follow("Organise any conference");
    await tab.fill("Find a conference", "boa");
    await tab.finds(".row-title", ["Board"]);
    await tab.checkAccessibility();
    await tab.follow("Board");
    const cia = await changePeople(world, tab, bo, conf_no);
    await cia.call("set-supervisor", { conf_no, admin: bo.persNo });
    await bo.call("set-super-conf", { conf_no, super_conf: bo.persNo });
    await tab.page.reload();
    const pinned = await changeSettings(tab, cast, conf_no);
    assert.deepEqual(await describe(world, bo, Object.values(pinned)), [
      "For us. to Rådet",
      "Monday. to Rådet",
      "Why? to Rådet",
    ]);
    assert.doesNotMatch(await tab.stored(), /Confidential|Board/);
    await deleteIt(tab, bo, conf_no);
  },
);

clubWebTest(
  "an administrator moves and deletes any text, and reads no letter",
  async (world, cast) => {
    const { bo, conf } = cast;
    const closed = await bo.createConference("Board", { rd_prot: 1 });
    const spam = await bo.write("Pills\nBuy!", { to: [conf] });
    const misplaced = await bo.write("Fika\nBuns", { to: [closed] });
    const letter = await bo.write("Threat\nUnspeakable", { to: [bo.persNo] });
    const isGone = (text_no) =>
      assert.rejects(bo.call("get-text-stat", { text_no }), { kind: "no-such-text" });
    const tab = await (await openApp(world)).logIn();
    await openMenu(tab, spam);
    await tab.click("Delete");
    await tab.sees(`Delete text ${spam}?`);
    await tab.click("Delete");
    await tab.sees(`Text ${spam} is deleted.`);
    await isGone(spam);

    await tab.go("/admin/text");
    const find = (typed) =>
      tab.fill("The text's number or link", typed).then(() => tab.click("Find"));
    await find(`${spam}`);
    await tab.sees("There is no such text.");
    await find(`${tab.url}#/text/${misplaced}`);
    await tab.click("Move to another conference");
    await tab.pick("To", "kit", "Kitchen");
    await tab.sees("Everyone on the server can read what is in Kitchen.");
    await tab.click("Move");
    await tab.finds(".chip", ["Kitchen"]);
    await tab.checkAccessibility();
    await find(` #${letter} `);
    await tab.sees(`Text ${letter} by Bo Ek`);
    assert.equal(await tab.button("Move to another conference").count(), 0);
    await tab.click("Delete the text");
    await tab.click("Delete");
    await tab.sees(`Text ${letter} is deleted.`);
    await isGone(letter);
    assert.doesNotMatch(await tab.stored(), /Unspeakable/);
  },
);

webTest("a logout asks before it removes a notice that is not saved", async (world) => {
  const { conf } = await world.cast();
  const tab = await openAs(world, `/organise/${conf}/notice`, { name: "Bo Ek" });
  await tab.fill("Text", "Closed on Monday.");
  await tab.go("/account");
  await tab.click("Log out");
  await tab.sees("You have an unsent draft");
  await tab.click("Cancel");
  await tab.go(`/organise/${conf}/notice`);
  assert.equal(await tab.field("Text").inputValue(), "Closed on Monday.");
});
