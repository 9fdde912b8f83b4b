// The real Emacs client and the web client each show what the other has set.

import assert from "node:assert/strict";
import { IN_BROWSER } from "../support/browser.ts";
import { LACKS_EMACS, startEmacs } from "../support/emacs.ts";
import { webTest } from "../support/web.ts";
import { clubWebTest, openAs } from "../support/web_club.ts";

const setup = { ignore: LACKS_EMACS || IN_BROWSER.ignore };

const type = (emacs, command, answers) =>
  emacs.setting(`(driver-command '${command} ${JSON.stringify(answers)})`);

webTest("the web client shows what an organiser has set in Emacs", setup, async (world) => {
  const { bo, conf } = await world.cast();
  await world.actor("Cia Alm");
  const garden = await bo.createConference("Garden");
  const faq = await bo.write("FAQ\nBring gloves.", { to: [conf] });
  const notice = await bo.write("Away\nBack in May.", { to: [conf] });
  const emacs = await startEmacs(world, bo);
  await type(emacs, "kom-set-garb-nice", "Garden\r30\r\r");
  await type(emacs, "kom-add-faq", `Garden\r${faq}\r`);
  await type(emacs, "kom-set-motd-text", `Garden\r${notice}\r`);
  await type(emacs, "kom-set-motd-text", `\r${notice}\r`);
  await type(emacs, "kom-add-request-confirm", `${faq}\r`);
  await type(emacs, "kom-add-member", "Cia Alm\rGarden\r\ry");

  const tab = await openAs(world, "/", { name: "Cia Alm" });
  await tab.sees("Bo Ek has invited you to Garden.");
  await tab.go(`/write?to=${bo.persNo}`);
  await tab.sees("Notice from Bo Ek");
  await tab.go(`/conference/${garden}`);
  await tab.sees("Notice from Garden");
  await tab.sees("Back in May.");
  await tab.sees(/^Texts here may be deleted after 30 days/);
  await tab.sees("Bring gloves.");
  await tab.checkAccessibility();
  await tab.follow("Questions and answers");
  await tab.click("Confirm that I have read it");
  await tab.sees("Confirmed by 1: Cia Alm");
  // Emacs asks its reader to confirm too.
  await type(emacs, "kom-view", `${faq}\ry`);
  await emacs.shows("Confirmed reading: Cia Alm");
  await tab.sees("Confirmed by 2: Cia Alm, Bo Ek");
});

webTest("Emacs shows what an organiser has set in the web client", setup, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const tab = await openAs(world, `/organise/${conf}`, { name: "Bo Ek" });
  async function set(confNo, part, fill) {
    await tab.go(`/organise/${confNo}/${part}`);
    await fill();
    await tab.click("Save");
    await tab.link("Notice").waitFor();
  }
  const choose = (name) => tab.page.getByRole("radio", { name }).check();
  await set(conf, "name", () => tab.fill("Name", "Köket"));
  await set(conf, "access", () => choose(/^Closed/));
  await set(conf, "writers", () => choose("Its members"));
  await set(conf, "lifetime", () => tab.fill("Days", "730"));
  await set(conf, "notice", () => tab.fill("Text", "Stängt på måndag."));
  await set(conf, "faq", () => tab.fill("Text", "Wash up."));
  await set(conf, "presentation", () => tab.fill("Text", "For cooks."));
  await tab.go(`/organise/${bo.persNo}`);
  await tab.link("Ask people").waitFor();
  await set(bo.persNo, "notice", () => tab.fill("Text", "Away until May."));

  const emacs = await startEmacs(world, asa);
  await type(emacs, "kom-status-conf", "Köket\rn");
  await type(emacs, "kom-review-presentation", "Köket\r");
  await emacs.shows("For cooks.");
  await type(emacs, "kom-status-person", "Bo Ek\rn");
  const screen = await emacs.screen();
  for (
    const expected of [
      /Status of conference Köket \(\d+\) \(closed\)/i,
      /Expiration time: +730 days/,
      /Allowed authors: +\d+ \(Köket\)/,
      /Stängt på måndag\./,
      /FAQ in text: +\d+ "FAQ: Köket"/,
      /Away until May\./,
    ]
  ) assert.match(screen, expected);
});

clubWebTest("the web client shows a message of the day from Emacs", setup, async (world, cast) => {
  const emacs = await startEmacs(world, cast.asa);
  await emacs.command("kom-enable-adm-caps");
  await emacs.write("Årsmöte", "På lördag.", "kom-set-motd");

  const tab = await openAs(world, "/");
  await tab.sees("På lördag.");
  await tab.go("/admin");
  await tab.follow("Message of the day");
  assert.equal((await tab.field("Text").inputValue()).trim(), "På lördag.");
});
