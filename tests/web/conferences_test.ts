import assert from "node:assert/strict";
import { range, until } from "../support/waiting.ts";
import { openApp, webTest } from "../support/web.ts";
import { castForWeb } from "../support/web_cast.ts";

async function choose(tab, option) {
  await tab.click("Conference options");
  await tab.click(option);
}

webTest("a conference is found, read about, joined, tuned and left", async (world) => {
  const { bo, api, unread } = await castForWeb(world);
  const conf_no = await bo.createConference("Gamla (och) ångmaskiner");
  const text_no = await bo.write("About\nAll about steam.", { to: [1] });
  await bo.call("set-presentation", { conf_no, text_no });
  const root = await bo.write("Boilers\nHow hot?", { to: [conf_no] });
  for (const _ of range(22)) await bo.write("Boilers\nHotter.", { to: [conf_no], commentTo: root });
  await bo.write("Whistles\nHow loud?", { to: [conf_no] });
  const tab = await (await openApp(world)).logIn();
  await tab.follow("Conferences");
  for (const typed of ["gam ång", "MASKIN", "🚂", "(och"]) {
    await tab.fill("Find a conference", "kit");
    await tab.finds(".row-title", ["Kitchen"]);
    await tab.fill("Find a conference", typed);
    if (typed === "🚂") await tab.sees("No name matches.");
    else await tab.link("ångmaskiner").waitFor();
  }
  await until(() => tab.page.url().includes("name=%28och"));
  await tab.page.reload();
  await tab.follow("ångmaskiner");
  await tab.sees("All about steam.");
  await tab.finds(".row-title", ["Whistles", "Boilers"]);
  await tab.click("Join");
  await tab.link("Read 20 unread").waitFor();
  await tab.finds(".row .badge", ["1", "19"]);

  await choose(tab, "Set the number of unread texts");
  await tab.fill("Unread texts", "3");
  await tab.click("Save");
  await tab.finds(".row .badge", ["1", "2"]);
  assert.equal((await unread(conf_no)).length, 3);
  await choose(tab, "Set the priority");
  await tab.fill("Priority", "200");
  await tab.press("Enter");
  await tab.sees("2 members · Priority 200");
  await bo.write("Valves\nWhich?", { to: [conf_no] });
  await tab.finds(".row-title", ["Valves", "Whistles", "Boilers"]);
  await tab.follow("Read 4 unread");
  await tab.reads("Hotter.");
  await tab.click("Back");

  await choose(tab, "Leave");
  await tab.page.getByRole("dialog", { name: /^Leave Gamla/ }).waitFor();
  await tab.click("Leave");
  await tab.button("Join").waitFor();
  assert.equal((await api.request("GET", `persons/current/memberships/${conf_no}`)).status, 404);
});

webTest(
  "a closed conference is made, presented, says that it is closed, and takes a member",
  async (world) => {
    await castForWeb(world);
    const tab = await (await openApp(world, { path: "/conferences" })).logIn();
    await tab.follow("Create");
    await tab.fill("Name", "Styrelsen 🎩");
    await tab.sees(/LysKOM cannot take 🎩 here/);
    await tab.fill("Name", "kitchen");
    await tab.click("Create");
    await tab.sees("That name is taken.");
    await tab.fill("Name", "Styrelsen");
    await tab.page.getByLabel("Closed").check();
    await tab.click("Create");
    await tab.sees("Nobody has written here yet");
    const path = new URL(tab.page.url()).hash.slice(1);
    await tab.follow("Organise");
    await tab.follow("Presentation");
    await tab.sees(/^It is posted as a text in Presentations \(for\) conferences/);
    await tab.fill("Text", "For the board.");
    await tab.click("Save");
    await tab.sees("Shown");
    await tab.click("Back");
    await tab.sees("Closed · 1 member · Priority 100");
    await tab.sees("For the board.");

    const other = await (await openApp(world, { path })).logIn("Bo Ek");
    await other.sees("Only its members can read it. Ask Åsa Öberg to add you.");
    assert.equal(await other.page.getByText(/Nobody has written|Join/).count(), 0);
    await tab.follow("Organise");
    await tab.follow("Members");
    await tab.pick("Invite a member", "bo", "Bo Ek");
    await tab.click("Invite");
    await other.click("Accept the invitation");
    await other.sees("Closed · 2 members · Priority 100");
  },
);
