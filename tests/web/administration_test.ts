import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/connection.ts";
import { invite, signUp, useOwnAccount } from "../joining/support.ts";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { times, until } from "../support/waiting.ts";
import { DESKTOP } from "../support/web.ts";
import { clubWebTest, openAs } from "../support/web_club.ts";

const inDialog = (tab, name) =>
  tab.page.getByRole("dialog").getByRole("button", { name, exact: true }).click();
const accountOf = ({ admin }, { persNo }) => admin.get(`administration/members/${persNo}`);

clubWebTest("a member is offered none of it, and loads none of it", async (world, { asa }) => {
  const tab = await openAs(world, `/person/${asa.persNo}`, { name: "Bo Ek" });
  await tab.sees("Åsa Öberg");
  const asked = tab.page.waitForResponse(/persons\/current$/);
  await tab.go("/account");
  await asked;
  await tab.sees("Change password");
  assert.equal(await tab.page.locator('a[href^="#/admin"]').count(), 0);
  await tab.page.goBack();
  await tab.sees("Åsa Öberg");
  assert.equal(await tab.page.locator('a[href^="#/admin"]').count(), 0);
  const scripts = [...new Set(tab.requested.filter((url) => /\.js\b/.test(url)))];
  for (const url of scripts) {
    assert.doesNotMatch(await (await fetch(url)).text(), /Remove as a spammer/);
  }

  const member = `/members/${asa.persNo}`;
  for (
    const path of [
      "",
      "/invitations",
      "/members",
      "/members/new",
      member,
      `${member}/password-link`,
      "/message",
      "/start",
    ]
  ) {
    await tab.go(`/admin${path}`);
    await tab.sees("This is only for administrators.");
  }
  assert.deepEqual(
    tab.requested.filter((url) => /\/kom\/(administration|invitations)/.test(url)),
    [],
  );
});

clubWebTest(
  "the members are listed newest first, page by page, and can be searched",
  async (world, { bo, conf }) => {
    await bo.write("a\nb", { to: [conf] });
    await times(
      60,
      (at) => bo.call("create-person", { name: `P${at}`, passwd: "x", flags: {}, aux_items: [] }),
    );
    useOwnAccount(world, new Date("2026-01-31T12:00:00Z"));
    const tab = await openAs(world, "/account", DESKTOP);
    await tab.follow("Administration");
    await tab.sees(/^It has run since/);
    await tab.sees(/^Needs attention. The last was taken on 31 January 2026/);
    await tab.sees("They are turned off.");
    await tab.checkAccessibility();
    await tab.follow("Members");
    await tab.page.getByText("P10", { exact: true }).scrollIntoViewIfNeeded();
    const newest = Array.from({ length: 60 }, (_, at) => `P${59 - at} `);
    await tab.finds("main .row-title", [...newest, "Bo Ek ", "Åsa Öberg Administrator"]);
    await tab.fill("Find a member", "bo");
    await tab.finds("main .row-title", ["Bo Ek "]);
    await tab.sees(/^1 text written · last login \d/);
    await tab.checkAccessibility();
    await tab.go("/admin/members/5");
    await tab.sees(/^This account is the gateway's own/);
  },
);

clubWebTest(
  "a spammer is removed in one dialog, and the removal is finished after a cut",
  async (world, { bo, conf }) => {
    const eva = await world.actor("Eva Lind");
    const letter = await eva.write("Private\nFor Bo alone", { to: [bo.persNo] });
    await times(600, (at) => bo.write(`Buy\nSpam ${at}`, { to: [at % 20 ? eva.persNo : conf] }));
    const tab = await openAs(world, `/person/${bo.persNo}`);
    const other = await tab.newTab("/");
    await other.link("Kitchen").waitFor();
    await tab.page.bringToFront();
    await tab.follow("Manage the account");
    await tab.click("Remove as a spammer");
    await tab.sees(/^Delete their 600 texts/);
    await tab.checkAccessibility();
    await tab.fill("Your own password", "fel");
    await tab.click("Lock and delete");
    await tab.sees("The password is wrong.");
    assert.equal((await accountOf(world, bo)).existing_texts, 600);

    let parts = 0;
    await tab.page.route(
      /persons\/\d+\/texts\/$/,
      (route) => ++parts === 2 ? route.abort() : route.continue(),
    );
    await tab.fill("Your own password", "hemligt");
    await tab.click("Lock and delete");
    await tab.sees("250 of 600 deleted");
    await tab.page.getByRole("dialog").getByRole("alert").waitFor();
    await tab.checkAccessibility();
    await until(() => bo.connection.closed);
    await other.go(`/text/${letter}`);
    await other.sees("The text is deleted, or you may not read it.");

    await tab.page.reload();
    await tab.sees(/^The account is locked/);
    await tab.checkAccessibility();
    await tab.click("Delete the texts");
    await tab.sees(/^Delete their 350 texts/);
    await inDialog(tab, "Delete");
    await tab.sees("Bo Ek is locked out, and their texts are deleted.");
    await tab.button("Delete the texts").waitFor({ state: "detached" });
    assert.partialDeepStrictEqual(await accountOf(world, bo), {
      existing_texts: 0,
      is_locked: true,
    });
    await until(async () => !/Spam \d|For Bo alone/.test(await tab.stored()));
  },
);

clubWebTest("an account can be locked and keep its texts", async (world, { bo, conf }) => {
  await bo.write("a\nb", { to: [conf] });
  const tab = await openAs(world, `/admin/members/${bo.persNo}`, { locale: "sv-SE" });
  await tab.click("Ta bort som spammare");
  await tab.page.getByRole("checkbox").uncheck();
  await tab.fill("Ditt eget lösenord", "hemligt");
  await tab.click("Spärra");
  await tab.sees(/^Kontot är spärrat/);
  assert.partialDeepStrictEqual(await accountOf(world, bo), { existing_texts: 1, is_locked: true });
});

clubWebTest("administrators are made and removed, but not the last", async (world, { asa, bo }) => {
  useOwnAccount(world);
  const tab = await openAs(world, `/admin/members/${asa.persNo}`);
  const stepDown = async () => {
    await tab.go(`/admin/members/${asa.persNo}`);
    await tab.sees("Åsa Öberg Administrator");
    await tab.click("Remove as administrator");
    await inDialog(tab, "Remove as administrator");
  };
  await stepDown();
  await tab.sees(/^You are the last administrator/);
  await tab.finds("main .buttons button", ["Remove as administrator"]);
  await tab.go(`/admin/members/${bo.persNo}`);
  await tab.click("Make an administrator");
  await tab.sees(/^An administrator can read every text and letter/);
  await inDialog(tab, "Make an administrator");
  await tab.sees("Bo Ek Administrator");
  await stepDown();
  await tab.sees("Change password");
  assert.equal(await tab.page.locator('a[href^="#/admin"]').count(), 0);
  assert.equal((await accountOf(world, asa)).is_administrator, false);
  await (await openAs(world, "/admin/members", { name: "Bo Ek" })).sees("Åsa Öberg");
});

clubWebTest("the conferences that new members start in are chosen", async (world, { bo, conf }) => {
  const board = await bo.createConference("Board", { rd_prot: 1 });
  const recommended = async () =>
    (await world.admin.get("server/info")).aux_items.filter(({ tag }) => tag === "recommended-conf")
      .map(({ data }) => data);
  await world.admin.expect(201, "POST", "server/aux-items", {
    tag: "recommended-conf",
    data: "99999 100",
  });
  const tab = await openAs(world, "/admin/start");
  await tab.pick("Add a conference", "kit", "Kitchen");
  await tab.finds("main .row-title", ["A deleted conference", "Kitchen"]);
  await tab.pick("Add a conference", "kit", "Kitchen");
  await tab.pick("Add a conference", "boa", "Board");
  await tab.sees("Board is closed");
  assert.deepEqual(await recommended(), ["99999 100", `${conf}`]);
  await inDialog(tab, "Add");
  await tab.click("Remove A deleted conference");
  await tab.finds("main .row-title", ["Kitchen", "Board"]);
  await tab.checkAccessibility();
  assert.deepEqual(await recommended(), [`${conf}`, `${board}`]);
});

clubWebTest(
  "an invited member finds in Emacs the message and the conference that were set here",
  { ignore: LACKS_EMACS },
  async (world, { bo, conf }) => {
    const body =
      "Årsmötet är på lördag, och alla som har betalat sin avgift för året är välkomna dit.";
    const tab = await openAs(world, "/admin");
    await tab.follow("Message of the day");
    await tab.fill("Subject", "Årsmöte");
    await tab.fill("Text", body);
    await tab.checkAccessibility();
    await tab.click("Show to everyone");
    await tab.sees("The message of the day is set.");
    await tab.follow("Conferences for new members");
    await tab.pick("Add a conference", "kit", "Kitchen");
    await tab.finds("main .row-title", ["Kitchen"]);
    await bo.write("Fika\nAt three.", { to: [conf] });
    await signUp(world, "Nils Ny", (await invite(world)).token);
    const emacs = await startEmacs(world, { name: "Nils Ny" });
    await emacs.shows("Årsmötet är på lördag");
    await emacs.command("kom-list-news");
    await emacs.shows("Kitchen");
    const visitor = world.keep(await KomConnection.open(world.lyskomd));
    const text_no = (await visitor.call("get-info", {})).motd_of_lyskom;
    assert.ok((await visitor.call("get-text", { text_no, start_char: 0, end_char: 9 })).length > 0);
    await tab.go("/admin");

    await tab.follow("Message of the day");
    assert.equal(await tab.field("Text").inputValue(), body);
    await tab.click("Remove the message");
    await tab.sees("The message of the day is removed.");
    assert.equal((await bo.call("get-info")).motd_of_lyskom, 0);
  },
);
