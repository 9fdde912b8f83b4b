// What a club does with an installed `httpkom`, whichever way it was installed.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { VERSION } from "../../lib/version.ts";
import { find } from "../search/support.ts";
import { sparePort } from "./ports.ts";
import { ROOT, run, start } from "./programs.ts";
import { startPushService } from "./push_service.ts";
import { clientAt } from "./sockets.ts";
import { until } from "./waiting.ts";
import { openApp } from "./web.ts";

/** Writes the packaged config file below `root`, with the index on, and its paths and ports moved. */
export function writeClubConfig(root, lyskomd, more = "") {
  let config = readFileSync(`${ROOT}/deploy/httpkom.cfg`, "utf8");
  for (
    const [shipped, changed] of [
      [", 4894", `, ${lyskomd.port}`],
      ["= 5001", `= ${sparePort()}`],
      ["= 5011", `= ${sparePort()}`],
      ["# HTTPKOM_INDEX_AS", "HTTPKOM_INDEX_AS"],
      ["'Search index'", "'Bo Ek'"],
      ["'/var/", `'${root}/var/`],
      ["'/etc/", `'${root}/etc/`],
    ]
  ) {
    assert.ok(config.includes(shipped), shipped);
    config = config.replaceAll(shipped, changed);
  }
  mkdirSync(`${root}/etc/httpkom`, { recursive: true });
  writeFileSync(`${root}/etc/httpkom/index-password`, "hemligt\n", { mode: 0o600 });
  writeFileSync(`${root}/etc/httpkom.cfg`, config + more);
  return `${root}/etc/httpkom.cfg`;
}

/** Starts the command, and waits until it serves. */
export async function startInstalled(world, command, options) {
  const gateway = world.keep(start(command, options));
  [, gateway.appUrl] = await gateway.prints(/^Web client: (\S+)\n/m);
  [, world.url] = await gateway.prints(/Listening on (\S+)\/\n/);
  return gateway;
}

/**
 * Logs in through the URL that the command prints, restarts it, and is still logged in, with search
 * and push working.
 * `command` runs in `root`, with an empty cache unless `env` names one.
 */
export async function servesAClub(world, root, command, { env, beforeStart, whileDown } = {}) {
  const options = { cwd: root, env: { DENO_DIR: `${root}/cache`, ...env } };
  const { asa, bo, conf } = await world.cast();
  const textNo = await bo.write("Fika\nKanelbullar på fredag", { to: [conf] });
  const pushService = world.keep(startPushService());
  writeClubConfig(root, world.lyskomd, `HTTPKOM_PUSH_ORIGINS = '${pushService.origin}'\n`);
  // With DynamicUser, systemd makes the data directory such a link.
  mkdirSync(`${root}/var/lib/private/httpkom`, { recursive: true });
  symlinkSync("private/httpkom", `${root}/var/lib/httpkom`);
  await beforeStart?.();
  assert.equal((await run([command[0], "--version"], options)).output, `httpkom-deno ${VERSION}\n`);

  const first = await startInstalled(world, command, options);
  const tab = await (await openApp(world, { url: first.appUrl })).logIn();
  const api = await world.session(asa);
  const device = pushService.device((await api.get("push-key")).public_key);
  await api.expect(204, "PUT", "sessions/current/push", device.subscription);
  assert.equal(statSync(`${root}/var/lib/httpkom/reserve`).size, 5 * 1024 * 1024);
  const checked = await run([...command, "--check"], options);
  assert.equal(checked.code, 0, checked.output);
  assert.match(checked.output, /^(ok .*\n){6}$/);

  first.kill("SIGTERM");
  assert.equal((await first.ended).code, 0);
  await whileDown?.();
  const second = await startInstalled(world, command, options);

  // The client shows what it has stored at once, so only a reply proves that its session lives.
  const answered = tab.page.waitForResponse((reply) =>
    reply.ok() && "httpkom-connection" in reply.request().headers() &&
    !reply.url().endsWith("/login")
  );
  await tab.page.reload();
  await answered;
  await tab.page.locator(".shell").waitFor();
  assert.equal((await api.get("sessions/current/who-am-i")).person.pers_no, asa.persNo);

  const metrics = async () => (await api.request("GET", "/metrics")).text;
  await until(async () => /_index_backlog\{server="kom"\} 0/.test(await metrics()));
  assert.deepEqual(await find(api, { q: "kanelbullar" }), [textNo]);

  await bo.call("send-message", { recipient: asa.persNo, message: "Fika?" });
  assert.equal((await device.next()).body, "Fika?");

  const [, websocketUrl] = await second.prints(/WebSocket is at (\S+)/);
  // Only a person who is logged in has marks to list.
  assert.equal((await (await clientAt(websocketUrl, api).socket()).ask("23")).reply, "0 *");

  assert.equal((await api.get("/openapi.json")).info.version, VERSION);
  assert.ok((await metrics()).includes(`version="${VERSION}"`));
  assert.doesNotMatch(
    first.output + second.output,
    /"level":"(error|warning)"|Requires \w+ access/,
  );
  return second;
}
