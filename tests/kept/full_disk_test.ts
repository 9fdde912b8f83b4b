// These run the gateway on a small tmpfs, in a mount namespace of the test's own.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Reserve } from "../../lib/storage/reserve.ts";
import { lookupHashOf } from "../../lib/storage/seal.ts";
import { newText } from "../support/api.ts";
import { logIn, query, startKeepingProcess, statusesOf } from "../support/keeping.ts";
import { findProgram, run, scratchFolder, start } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const LOGOUT = "sessions/current/logout";
const UNSHARE = ["unshare", "--map-root-user", "--mount"];
const ignore = !findProgram("nsenter") || !findProgram("unshare") ||
  (await run([...UNSHARE, "true"])).code !== 0;

const FILL_BLOCKS = "cat /dev/zero >> filler";
const FILL_INODES = "n=0; while touch inode-$$-$n; do n=$((n + 1)); done";

async function startOnSmallDisk(world, options) {
  const disk = await scratchFolder(world);
  const script =
    'mount -t tmpfs -o size=12m,nr_inodes=60 disk "$1" && echo ready && exec sleep 600';
  const holder = world.keep(start([...UNSHARE, "sh", "-c", script, "sh", disk]));
  await holder.prints(/ready/);
  const wrapper = ["nsenter", "-t", `${holder.pid}`, "-U", "-m", "--preserve-credentials"];
  const sh = (line) => run([...wrapper, "sh", "-c", `cd "$1" && { ${line}; }`, "sh", disk]);
  // With DynamicUser, systemd makes the data directory such a link.
  await sh("mkdir -m 700 private && ln -s private data");
  const dataDir = `${disk}/data`;
  const gateway = await startKeepingProcess(world, world.lyskomd, { wrapper, dataDir, ...options });
  // Soon after its start, the gateway empties SQLite's log, which would make room on a full disk.
  await until(async () => (await sh("test ! -s data/sessions.db-wal")).code === 0);
  const hasTraceOf = async ({ id }) => {
    const { stdout } = await new Deno.Command(wrapper[0], {
      args: [...wrapper.slice(1), "sh", "-c", `cat ${dataDir}/sessions.db*`],
    }).output();
    return Buffer.from(stdout).includes(lookupHashOf(id));
  };
  return { gateway, sh, hasTraceOf };
}

komTest(
  "with no room and no inodes, endings hold and leave no trace",
  { ignore },
  async (world) => {
    const { gateway, sh, hasTraceOf } = await startOnSmallDisk(world);
    const { asa, bo, conf, api: staying } = await world.cast();
    const [leaving, changing, lost] = await times(3, () => world.session(asa));
    const late = await world.session();
    const fill = () => sh(`${FILL_BLOCKS}; ${FILL_INODES}`);
    await fill();
    assert.equal((await logIn(late, asa)).kept, false);
    await staying.request("POST", "texts/", newText({ to: [conf] }), { "Idempotency-Key": "one" });
    assert.ok(await hasTraceOf(leaving));
    for (
      const [ended, end] of [
        [leaving, () => leaving.expect(204, "POST", LOGOUT)],
        [changing, () => logIn(changing, bo, { keep: false })],
        [lost, () => staying.expect(204, "DELETE", "persons/current/sessions/")],
      ]
    ) {
      await end();
      await until(async () => !await hasTraceOf(ended));
      await fill();
    }
    await gateway.killAndStart();
    assert.deepEqual(await statusesOf(staying, leaving, changing, lost), [200, 403, 403, 403]);
  },
);

komTest(
  "a message that came while the disk was full is stored when there is room",
  { ignore },
  async (world) => {
    const { gateway, sh } = await startOnSmallDisk(world);
    const { asa, bo, api } = await world.cast();
    await sh(FILL_BLOCKS);
    await bo.call("send-message", { recipient: asa.persNo, message: "Hej".repeat(300) });
    await gateway.process.prints(/cannot-keep-sessions/);
    await sh("rm filler");
    const dataDir = await scratchFolder(world);
    await until(async () => {
      await sh(`rm -f ${dataDir}/*; cp data/sessions.db data/sessions.db-wal ${dataDir}`);
      try {
        return query({ dataDir }, "SELECT 1 FROM parts WHERE name LIKE 'message %'").length > 0;
      } catch {
        // The gateway can move the log into the database between the copying of the two.
        return false;
      }
    });
    await gateway.killAndStart();
    assert.equal((await (await api.listen()).next("send-message")).text, "Hej".repeat(300));
  },
);

komTest("a logout holds even when the reserve is gone too", { ignore }, async (world) => {
  const { gateway, sh } = await startOnSmallDisk(world);
  const { api } = await world.cast();
  await sh(`rm data/reserve; ${FILL_BLOCKS}; ${FILL_INODES}`);
  await api.expect(204, "POST", LOGOUT);
  await gateway.close();
  await sh("rm filler inode-*");
  await gateway.start();
  assert.deepEqual(await statusesOf(api), [403]);
  await gateway.process.prints(/kept-sessions-ended/);
});

komTest("an ending that the disk cannot hold is not acknowledged", { ignore }, async (world) => {
  const { gateway, sh, hasTraceOf } = await startOnSmallDisk(world);
  const { asa, api } = await world.cast();
  const [leaving, lost] = await times(2, () => world.session(asa));
  await sh(`rm data/reserve data/generation-*; ${FILL_BLOCKS}; ${FILL_INODES}`);
  await leaving.refused(507, /cannot write to its disk/, "POST", LOGOUT);
  for (const _attempt of [1, 2]) await api.expect(507, "DELETE", "persons/current/sessions/");
  assert.deepEqual(await statusesOf(leaving, lost), [401, 403]);
  await sh("rm filler inode-*");
  await until(async () =>
    (await api.request("DELETE", "persons/current/sessions/")).status === 204
  );
  assert.ok(!await hasTraceOf(lost));
  await gateway.killAndStart();
  assert.deepEqual(await statusesOf(leaving, lost), [403, 403]);
});

komTest(
  "on a full disk the gateway starts, and a push subscription can be ended",
  { ignore },
  async (world) => {
    const service = world.keep(startPushService());
    const keyFile = `${await scratchFolder(world)}/key`;
    const flags = ["--key-file", keyFile, "--push-origin", service.origin];
    const { gateway, sh } = await startOnSmallDisk(world, { flags, files: [keyFile] });
    const { api } = await world.cast();
    await api.expect(204, "PUT", "sessions/current/push", service.device().subscription);
    gateway.process.kill("SIGTERM");
    await gateway.process.ended;
    await sh(FILL_BLOCKS);
    await gateway.start();
    await sh(FILL_BLOCKS);
    await api.expect(204, "DELETE", "sessions/current/push");
    await gateway.killAndStart();
    assert.match((await api.request("GET", "/metrics")).text, /^httpkom_push_subscriptions 0$/m);
  },
);

Deno.test("a missing permission is not taken for a full disk", { permissions: "none" }, () => {
  assert.throws(() => new Reserve("data").fill(), Deno.errors.NotCapable);
});
