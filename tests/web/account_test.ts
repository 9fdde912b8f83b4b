import assert from "node:assert/strict";
import { openApp, webTest } from "../support/web.ts";

webTest("a member changes the password", async (world) => {
  const { asa } = await world.cast();
  const tab = await (await openApp(world, { path: "/account" })).logIn();
  await tab.checkAccessibility();
  await tab.follow("Change password");
  for (
    const [current, chosen, repeated, answer] of [
      ["fel", "sommaren2025", "sommaren2025", "The current password is wrong."],
      ["hemligt", "sommaren2025", "sommaren", "The two new passwords differ."],
      ["hemligt", "nytt🦐", "nytt🦐", /cannot take 🦐/],
      ["hemligt", "sommaren2025", "sommaren2025", "Your password is changed."],
      ["sommaren2025", "sommaren2026", "sommaren2026", /old password would still work/],
    ]
  ) {
    await tab.go("/account/password");
    await tab.fill("Current password", current);
    await tab.fill("New password", chosen);
    await tab.fill("New password again", repeated);
    await tab.press("Enter");
    await tab.sees(answer);
  }
  await tab.checkAccessibility();
  const login = { pers_no: asa.persNo, passwd: "sommaren2025" };
  await (await world.session()).expect(201, "POST", "sessions/current/login", login);
});

webTest("a member sees their sessions, and ends them", async (world) => {
  const { asa, bo, api } = await world.cast();
  const others = [await world.session(asa), await world.session(bo)];
  const userAgent = "Mozilla/5.0 (Linux; Android 10; K) Chrome/140.0.0.0 Mobile Safari/537.36";
  const tab = await (await openApp(world, { path: "/account/sessions", userAgent })).logIn();
  await tab.sees(/^httpkom web .* \(Android\)$/);
  await tab.sees("This device");
  assert.equal(await tab.button("End").count(), 2);
  await tab.checkAccessibility();
  const statuses = () =>
    Promise.all(
      [api, ...others].map(async (each) => (await each.request("GET", "texts/marks/")).status),
    );

  await tab.click("End");
  await tab.sees("End tester 1.0?");
  await tab.page.getByRole("dialog").getByRole("button", { name: "End" }).click();
  await tab.finds(".rows .button", ["End"]);
  assert.deepEqual(await statuses(), [403, 200, 200]);

  await tab.click("End all other sessions");
  await tab.page.getByRole("dialog").getByRole("button", { name: "End" }).click();
  await tab.finds(".rows .button", []);
  assert.deepEqual(await statuses(), [403, 403, 200]);
  await tab.sees("This device");
});

webTest("a member writes their presentation", async (world) => {
  const { asa, bo } = await world.cast();
  const tab = await (await openApp(world, { path: "/account" })).logIn();
  await tab.follow("Write your presentation");
  await tab.fill("Text", "I fish for shrimp.");
  await tab.click("Send");
  await tab.sees(/^Posted as text/);
  assert.ok((await bo.call("get-conf-stat", { conf_no: asa.persNo })).presentation);
  await tab.go(`/person/${asa.persNo}`);
  await tab.link("Change the presentation").waitFor();
  await tab.sees("I fish for shrimp.");
});
