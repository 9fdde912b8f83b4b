import assert from "node:assert/strict";
import { invite, useOwnAccount } from "../joining/support.ts";
import { until } from "../support/waiting.ts";
import { openApp } from "../support/web.ts";
import { choosePassword, clubWebTest, linkPath, loseReply, openAs } from "../support/web_club.ts";

const DEAD = "This link is used up, too old or withdrawn.";

async function join(tab, name) {
  await tab.fill("Name", name);
  await choosePassword(tab, "hemligt", "Create an account");
}

clubWebTest(
  "the first link leads to a link for the members, who have something to read",
  async (world, { bo, conf }) => {
    await bo.write("Welcome\nCoffee at three.", { to: [conf] });
    await world.admin.expect(201, "POST", "server/aux-items", {
      tag: "recommended-conf",
      data: `${conf}`,
    });
    useOwnAccount(world);
    const { token } = world.services.tokens.invite({ server: "kom", kind: "first" });
    const first = await openApp(world, {
      path: `/join/${token}`,
      permissions: ["clipboard-read", "clipboard-write"],
    });
    await first.sees(/You become the club's administrator/);
    await first.checkAccessibility();
    await join(first, "Olle Operatör");
    await first.fill("Number of persons", "2");
    await first.click("Make the link");
    await first.click("Copy the link");
    await first.sees("The link is copied.");
    await first.sees(/^This address works only on this computer/);
    await first.checkAccessibility();
    const link = await first.page.evaluate(() => navigator.clipboard.readText());
    assert.match(link, /\/kom\/app\/#\/join\/\w{32}$/);

    // The full stop is a chat program's.
    const member = await openApp(world, { url: `${link}.` });
    const late = await openApp(world, { url: link });
    await late.sees(/^You are invited/);
    await join(member, "Nils Ny");
    await member.follow("Kitchen");
    await member.reads("Coffee at three.");
    await member.page.goBack();
    assert.ok(!member.page.url().includes("join"));

    const invitation = link.split("/").at(-1);
    await (await world.session()).expect(201, "POST", "persons/", {
      name: "Eva",
      passwd: "x",
      invitation,
    });
    await join(late, "Sen Sven");
    await late.sees(new RegExp(`^${DEAD}`));
    await late.page.reload();
    await late.sees(DEAD);
    await late.checkAccessibility();
    await first.page.reload();
    await first.finds("main .rows li", ["2 of 2 joinedUsed upNils Ny, Eva"]);
    assert.ok(!(await first.stored()).includes(invitation));
  },
);

clubWebTest("the login page offers what can work, and opens no session for it", async (world) => {
  const before = await world.openSessions();
  const tab = await openApp(world);
  await tab.sees("New here? Ask an administrator for an invitation.");
  assert.equal(await world.openSessions(), before);
  await tab.page.getByText("Forgotten your password?").click();
  await tab.sees(/^Ask an administrator of the club for a password link/);
  await tab.checkAccessibility();
  await tab.go("/sign-up");
  await tab.sees(/^You need an invitation to join/);
  assert.equal(await tab.page.locator("input").count(), 0);
});

clubWebTest("an invitation is withdrawn, and is copied also without TLS", async (world) => {
  const tab = await openAs(world, "/admin/invitations", { locale: "sv-SE" });
  await tab.page.evaluate(() => {
    Object.defineProperty(navigator, "clipboard", { value: undefined });
    navigator.share = (data) => Promise.resolve(globalThis.shared = data.url);
    addEventListener("copy", () => globalThis.copied = String(getSelection()));
  });
  await tab.button("Skapa länken").dblclick({ delay: 0 });
  await tab.click("Kopiera länken");
  await tab.click("Dela");
  const path = await linkPath(tab, "Inbjudningslänk");
  assert.deepEqual(
    await tab.page.evaluate(() => [copied, shared]),
    Array(2).fill(`${tab.url}#${path}`),
  );

  await tab.button("Dra in").first().click();
  await tab.page.getByRole("dialog").getByRole("button", { name: "Dra in" }).click();
  await tab.field("Inbjudningslänk").waitFor({ state: "detached" });
  await (await openApp(world, { path })).sees(DEAD);
});

clubWebTest(
  "a one-time invitation outlives a lost reply, and a login in the way",
  async (world) => {
    const { token } = await invite(world);
    const tab = await openAs(world, "/", { name: "Bo Ek" });
    await tab.go(`/join/${token}`);
    await tab.sees("You are logged in as Bo Ek.");
    await tab.checkAccessibility();
    await tab.click("Log out");
    await loseReply(tab, /\/persons\/$/);
    await join(tab, "Nils Ny");
    await tab.sees(/^No answer came/);
    await tab.click("Create an account");
    await tab.page.locator(".shell").waitFor();
    await tab.go("/account");
    await tab.sees("Nils Ny");
  },
);

clubWebTest("a password link is made on the person's page, and lets them in", {
  options: { keepSessions: true },
}, async (world, { bo }) => {
  const phone = await openAs(world, "/", { name: "Bo Ek" });
  const tab = await openAs(world, `/person/${bo.persNo}`);
  await tab.follow("Make a password link");
  await tab.fill("Your own password", "fel");
  await tab.click("Make the link");
  await tab.sees("The password is wrong.");
  await tab.checkAccessibility();
  await tab.fill("Your own password", "hemligt");
  await tab.click("Make the link");
  const path = await linkPath(tab, "The link for Bo Ek");
  await phone.sees(/^Your session has ended/);

  await phone.go(path);
  await phone.sees("Choose a new password for Bo Ek.");
  await phone.checkAccessibility();
  await loseReply(phone, /\/reset$/);
  await choosePassword(phone, "nytt", "Set the password");
  await phone.sees(/^No answer came/);
  await phone.click("Set the password");
  await phone.page.locator(".shell").waitFor();
  await until(async () =>
    (await world.admin.get(`persons/${bo.persNo}/sessions/`)).sessions.length === 1
  );
  await (await openApp(world)).logIn("Bo Ek", "nytt");
  await (await openApp(world, { path })).sees(DEAD);
});

clubWebTest("where nobody can sign up, an administrator creates the member", {
  options: { signUp: "closed" },
}, async (world) => {
  const tab = await openAs(world, "/admin/invitations");
  await tab.follow("Create a member");
  await tab.fill("Name", "Bo Ek");
  await tab.click("Create");
  await tab.sees("That name is taken.");
  await tab.checkAccessibility();
  await tab.fill("Name", "Pat O’Brien");
  await tab.click("Create");
  await tab.sees(/^Pat O'Brien is created/);
  await tab.fill("Your own password", "hemligt");
  await tab.click("Make the link");

  const pat = await openApp(world, { path: await linkPath(tab, "The link for Pat O'Brien") });
  await choosePassword(pat, "nytt", "Set the password");
  await pat.page.locator(".shell").waitFor();
  const [{ pers_no }] = (await world.admin.get("administration/members/")).members;
  const { supervisor, nice } = await world.admin.get(`conferences/${pers_no}?micro=false`);
  assert.deepEqual([supervisor.conf_no, nice], [pers_no, 36_500]);
});
