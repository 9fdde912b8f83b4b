import assert from "node:assert/strict";
import { until } from "../support/waiting.ts";
import { DESKTOP, openApp, webTest } from "../support/web.ts";

const FAULT = { error_type: "httpkom", error_name: "internal-error", error_msg: "" };

const BUBBLES = ".bubble p";

/** Åsa is in the browser. `heard` fills with the messages that reach Bo. */
async function start(world, options) {
  const cast = await world.cast();
  const { asa, bo } = cast;
  const heard = await bo.collect("send-message");
  const tab = await (await openApp(world, options)).logIn();
  const say = (message, recipient = asa.persNo) => bo.call("send-message", { recipient, message });
  const send = async (text, from = tab) => {
    await from.fill("Message", text);
    await from.press("Enter");
  };
  return { ...cast, tab, say, send, heard: () => heard.map(({ message }) => message) };
}

webTest("who is on follows logins, and leads to a person", async (world) => {
  const { tab, bo, conf } = await start(world, { path: "/people" });
  await bo.call("change-conference", { conf_no: conf });
  await bo.call("change-what-i-am-doing", { what_am_i_doing: "<b>Baking</b>" });
  await tab.sees("Active · Kitchen · <b>Baking</b>");
  const cia = await world.actor("Cia");
  await tab.finds(".row-title", ["Åsa Öberg", "Bo Ek", "Cia"]);
  await tab.checkAccessibility();
  await cia.call("logout");
  await tab.finds(".row-title", ["Åsa Öberg", "Bo Ek"]);

  await tab.pick("Find a person", "ci", "Cia");
  await tab.sees(/^Last here/);
  await tab.sees("No presentation has been written.");
  await tab.go(`/person/${bo.persNo}`);
  await tab.sees("Logged in · Active");
  const text_no = await bo.write("Bo\nI bake.", { to: [conf] });
  await bo.call("set-presentation", { conf_no: bo.persNo, text_no });
  await tab.sees("I bake.");
  const note = await bo.write("Away\nBack in May.", { to: [conf] });
  await bo.call("set-etc-motd", { conf_no: bo.persNo, text_no: note });
  await tab.sees("Back in May.");
  await tab.checkAccessibility();
  await tab.go("/person/999");
  await tab.sees("There is no such person.");
});

webTest("the server is told of activity, but not for each key", { relay: true }, async (world) => {
  const { tab } = await start(world, { path: "/messages" });
  const told = () => world.relay.calls(82).length;
  await until(() => told() === 1);
  await tab.press("x");
  await tab.page.clock.setFixedTime(Date.now() + 31_000);
  for (const key of "xyz") await tab.press(key);
  await until(() => told() >= 2);
  assert.equal(tab.requested.filter((url) => url.endsWith("/active")).length, 2);
});

webTest("messages form conversations, which all tabs share", async (world) => {
  const { tab, conf, say, send, heard } = await start(world, { ...DESKTOP, path: "/people" });
  const other = await tab.newTab("/account");
  await other.sees("Log out");
  await say("<i>Fika?</i>");
  await say("For all", 0);
  await say("In the kitchen", conf);
  await tab.sees("Bo Ek: In the kitchen");
  for (const each of [tab, other]) await each.finds(".to-messages .badge", ["3"]);

  // The tabs close before anyone has seen the messages.
  const next = await tab.newTab("/messages");
  for (const each of [tab, other]) await each.page.close();
  await next.finds(".row-title", ["Kitchen", "Everyone", "Bo Ek"]);
  await next.checkAccessibility();
  await next.follow(/^Bo Ek/);
  await next.finds(".to-messages .badge", ["2"]);
  await send("It’s “fine”…", next);
  await next.finds(BUBBLES, ["<i>Fika?</i>", `It's "fine"...`]);
  await next.checkAccessibility();

  // One's own message to a conference comes back from the server.
  const second = await next.newTab(`/messages/${conf}`);
  await send("Buns", second);
  await until(() => heard().includes("Buns"));
  await say("Good", conf);
  await second.finds(BUBBLES, ["In the kitchen", "Buns", "Good"]);

  await second.go("/messages/0");
  await send("Oops", second);
  await second.click("Cancel");
  await second.click("More");
  await second.click("Remove the conversation");
  await second.click("Remove");
  await next.go("/messages");
  await next.finds(".row-title", ["Kitchen", "Bo Ek"]);
  assert.deepEqual(heard().filter((text) => /fine|Oops/.test(text)), [`It's "fine"...`]);

  await next.go("/account");
  await next.click("Log out");
  // "Oops" is still a draft, so the client asks first.
  await next.page.getByRole("dialog").getByRole("button", { name: /Log out/ }).click();
  await until(() => second.stored().then((stored) => !/Fika|Buns/.test(stored)));
  await second.page.locator("input[type=password]").waitFor();
});

webTest("a message that waited shows when it was sent", async (world) => {
  const { tab, bo, say } = await start(world);
  await tab.page.goto("about:blank");
  const sentAt = Date.now();
  await say("While you were away");
  await tab.page.clock.setFixedTime(sentAt + 3 * 3600_000);
  await tab.page.goto(`${tab.url}#/messages/${bo.persNo}`);
  const shown = await tab.page.locator(".bubble time").getAttribute("datetime");
  assert.ok(Math.abs(Date.parse(shown) - sentAt) < 600_000, shown);
});

webTest("a message arrives once, whatever becomes of its reply", async (world) => {
  const { tab, bo, send, heard } = await start(world);
  await tab.go(`/messages/${bo.persNo}`);
  await tab.sees("No messages");
  const onSend = (handler) => tab.context.route(/\/messages\/$/, handler, { times: 1 });

  await onSend((route) => route.fetch().then(() => route.abort()));
  await send("Lost reply");
  await tab.page.locator(".bubble time").waitFor();

  await onSend((route) => route.fetch().then(() => route.fulfill({ status: 500, json: FAULT })));
  await send("Unconfirmed");
  await tab.sees("It is not known whether this arrived.");
  await tab.checkAccessibility();
  await tab.click("Try again");
  await tab.page.locator(".bubble time").nth(1).waitFor();

  await onSend((route) => route.fetch().then(() => tab.page.reload()));
  await send("Closed tab");
  await tab.page.locator(".bubble time").nth(2).waitFor();
  assert.deepEqual(heard(), ["Lost reply", "Unconfirmed", "Closed tab"]);

  await tab.fill("Message", "Buns 🥐");
  await tab.sees(/cannot take 🥐/);
  await tab.press("Enter");
  await tab.page.reload();
  assert.equal(await tab.field("Message").inputValue(), "Buns 🥐");

  await bo.call("logout");
  await send("Too late");
  await tab.sees("Not sent. Nobody who could get the message is logged in.");
  await tab.finds(BUBBLES, ["Lost reply", "Unconfirmed", "Closed tab", "Too late"]);
});
