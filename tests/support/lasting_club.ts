// The life of a new club, with an installed `httpkom`.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { readAddress } from "../../lib/own_server/account.ts";
import { find } from "../search/support.ts";
import { startEmacs } from "./emacs.ts";
import { GENERAL, kill, killAtOnce, partsOf, serversIn, whenServing } from "./own_server.ts";
import { sparePort } from "./ports.ts";
import { run, start } from "./programs.ts";
import { until } from "./waiting.ts";
import { openApp } from "./web.ts";
import { png } from "./web_cast.ts";
import { choosePassword } from "./web_club.ts";

/** The first to join. */
const ASA = { persNo: 7, name: "Åsa Öberg" };

async function join(world, url, name) {
  const tab = await openApp(world, { url });
  await tab.fill("Name", name);
  await choosePassword(tab, "hemligt", "Create an account");
  await tab.page.locator(".shell").waitFor();
  return tab;
}

/** `command` is the README's, and keeps its club in `root`/club. */
export async function clubThatLasts(world, root, command, env) {
  world.keep({ close: () => kill(serversIn(root)) });
  const options = { cwd: root, env: { DENO_DIR: `${root}/cache`, ...env } };
  const here = [...command, "--host", "127.0.0.1", "--port", `${sparePort()}`];
  const serve = (...flags) => whenServing(world, world.keep(start([...here, ...flags], options)));
  async function succeeds(...flags) {
    const { code, output } = await run([...here, ...flags], options);
    assert.equal(code, 0, output);
  }

  const first = await serve();
  const administrator = await join(world, first.link, "Åsa Öberg");
  await administrator.click("Make the link");
  const invitation = await administrator.field("The invitation's link").inputValue();
  const member = await join(world, invitation, "Bo Ek");
  await member.follow("General");
  await member.sees(/This conference is for everyone/);

  await member.go(`/write?to=${GENERAL}`);
  await member.page.locator(".recipients li").first().waitFor();
  await member.fill("Subject", "Sommarstugan");
  await member.page.locator("input[accept]")
    .setInputFiles({ name: "stugan.png", mimeType: "image/png", buffer: png(2000, 1500, true) });
  await member.page.getByAltText("Photo").waitFor();
  await member.click("Send");
  const asa = await world.session(ASA);
  const { text_no: textNo } = await until(async () =>
    (await asa.get("persons/current/unread-texts")).texts.find((it) =>
      /^image/.test(it.content_type)
    )
  );
  const photoIn = async (api) => (await api.request("GET", `texts/${textNo}/body`)).bytes;
  const photo = await photoIn(asa);
  assert.ok(photo.length > 50_000);
  await until(() => {
    try {
      const saved = readFileSync(`${root}/club/own-server/lyskomd-data`, "latin1");
      return saved.startsWith("CLEAN") && saved.includes(`\nT ${textNo} `);
    } catch { /* A save is renaming it. */ }
  });

  await killAtOnce(partsOf(first).all);
  const second = await serve();
  assert.equal(second.link, undefined);
  await until(async () => (await find(asa, { q: "sommarstugan" })).length > 0);
  await succeeds("--backup", "club.tar.gz");
  second.kill("SIGTERM");
  assert.equal((await second.ended).code, 0);

  await succeeds("--restore", "club.tar.gz", "--data-dir", "elsewhere");
  await serve("--data-dir", "elsewhere");
  await asa.expect(403, "GET", "sessions/current/who-am-i");
  assert.ok(Buffer.from(await photoIn(await world.session(ASA))).equals(photo));
  const reader = await (await openApp(world, { path: `/text/${textNo}` })).logIn();
  const shape = await reader.page.locator("article img").evaluate(async (image) => {
    await image.decode();
    return image.naturalWidth / image.naturalHeight;
  });
  assert.ok(Math.abs(shape - 4 / 3) < 0.01);

  const lyskomd = readAddress(`${root}/elsewhere/own-server`);
  const emacs = await startEmacs(Object.assign(Object.create(world), { lyskomd }), ASA);
  await emacs.shows("Go to next conference - ");
  await emacs.command("kom-go-to-next-conf");
  for (let read = 0; read < textNo; read++) await emacs.command("kom-view-next-text");
  await emacs.shows("Sommarstugan");
  // Emacs in a terminal draws no pictures, but says that it has one.
  await emacs.shows("(Image)");
}
