// The life of a new club, with an installed `httpkom`.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { readAddress } from "../../lib/own_server/account.ts";
import { find } from "../search/support.ts";
import { startEmacs } from "./emacs.ts";
import {
  GENERAL,
  kill,
  killAtOnce,
  partsOf,
  serversIn,
  signUp,
  whenServing,
} from "./own_server.ts";
import { sparePort } from "./ports.ts";
import { run, start } from "./programs.ts";
import { until } from "./waiting.ts";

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
  const asa = await signUp(world, "Åsa Öberg", first.token);
  const raised = { "Httpkom-Privileges": "raised" };
  const { token } = await asa.expect(201, "POST", "invitations/", {}, raised);
  const bo = await signUp(world, "Bo Ek", token);
  const photo = randomBytes(1_200_000);
  const textNo = await bo.post({
    to: [GENERAL],
    subject: "Sommarstugan",
    body: photo.toString("base64"),
    content_type: "image/jpeg",
    content_encoding: "base64",
  });
  await until(() => {
    try {
      const saved = readFileSync(`${root}/club/own-server/lyskomd-data`, "latin1");
      return saved.startsWith("CLEAN") && saved.includes(`\nT ${textNo} `);
    } catch { /* A save is renaming it. */ }
  });

  await killAtOnce(partsOf(first).all);
  const second = await serve();
  assert.equal(second.link, undefined);
  await until(async () => (await find(asa, { q: "sommarstugan" })).includes(textNo));
  await succeeds("--backup", "club.tar.gz");
  second.kill("SIGTERM");
  assert.equal((await second.ended).code, 0);

  await succeeds("--restore", "club.tar.gz", "--data-dir", "elsewhere");
  await serve("--data-dir", "elsewhere");
  await asa.expect(403, "GET", "sessions/current/who-am-i");
  const { bytes } = await (await world.session(asa)).request("GET", `texts/${textNo}/body`);
  assert.ok(Buffer.from(bytes).equals(photo));

  const lyskomd = readAddress(`${root}/elsewhere/own-server`);
  const emacs = await startEmacs(Object.assign(Object.create(world), { lyskomd }), asa);
  await emacs.shows("Go to next conference - ");
  await emacs.command("kom-go-to-next-conf");
  await emacs.command("kom-view-next-text");
  await emacs.shows("This conference is for everyone");
  await emacs.command("kom-view-next-text");
  await emacs.shows("Sommarstugan");
  // Emacs in a terminal draws no pictures, but says that it has one.
  await emacs.shows("(Image)");
}
