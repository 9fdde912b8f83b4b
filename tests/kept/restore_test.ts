import assert from "node:assert/strict";
import { readdirSync, renameSync, rmSync } from "node:fs";
import { endKeptSessions } from "../../lib/storage/end_kept_sessions.ts";
import { filesIn, keptTest, statusesOf } from "../support/keeping.ts";
import { run, scratchFolder } from "../support/programs.ts";
import { times } from "../support/waiting.ts";

async function copy(from, to) {
  assert.equal((await run(["cp", "-a", `${from}/.`, to])).code, 0);
}

const WAYS_BACK = {
  "unpacked over the directory": ({ dataDir }, backup) => copy(backup, dataDir),
  "of sessions.db alone": ({ dataDir }, backup) =>
    Deno.copyFile(`${backup}/sessions.db`, `${dataDir}/sessions.db`),
  "in place of the directory"({ dataDir }, backup) {
    rmSync(dataDir, { recursive: true });
    return copy(backup, dataDir);
  },
};

/** Backs the directory up, logs one session out, and puts the backup back. */
async function restoreAfterLogout(world, isRunning, putBack) {
  const asa = await world.actor("Åsa");
  const sessions = await times(2, () => world.session(asa));
  const backup = await scratchFolder(world);
  const backUp = () => copy(world.dataDir, backup);
  await world.restartGateway(sessions, { whileDown: isRunning ? undefined : backUp });
  if (isRunning) await backUp();
  await sessions[0].expect(204, "POST", "sessions/current/logout");
  await world.restartGateway(sessions, { whileDown: () => putBack(world, backup) });
  return { asa, sessions };
}

for (
  const [isRunning, way] of [
    [true, "unpacked over the directory"],
    [true, "in place of the directory"],
    [false, "unpacked over the directory"],
    [false, "of sessions.db alone"],
  ]
) {
  const name = `a ${isRunning ? "running" : "stopped"} gateway's backup, ${way}, revives nothing`;
  keptTest(name, async (world) => {
    const { asa, sessions } = await restoreAfterLogout(world, isRunning, WAYS_BACK[way]);
    assert.deepEqual(await statusesOf(...sessions), [403, 403]);
    const later = await world.session(asa);
    await world.restartGateway([later]);
    assert.deepEqual(await statusesOf(later), [200]);
    assert.equal(world.log.match(/kept-sessions-ended/g).length, 1);
  });
}

keptTest("a directory that is moved opens whole, and a copy is pointed out once", async (world) => {
  const { api } = await world.cast();
  const elsewhere = await scratchFolder(world);
  await world.restartGateway([api], {
    dataDir: elsewhere,
    whileDown: () => renameSync(world.dataDir, elsewhere),
  });
  assert.deepEqual([await statusesOf(api), world.log.includes("copied")], [[200], false]);
  await world.restartGateway([api], { whileDown: () => copy(elsewhere, world.dataDir) });
  await world.restartGateway([api]);
  assert.deepEqual(await statusesOf(api), [200]);
  assert.equal(world.log.match(/data-directory-copied.*--end-kept-sessions/g).length, 1);
});

keptTest("deleting sessions.db* ends the kept sessions, and new ones are kept", async (world) => {
  const { asa, bo, api } = await world.cast();
  await (await world.session(bo)).expect(204, "DELETE", "sessions/0");
  await world.restartGateway([api], {
    whileDown() {
      const files = filesIn(world).filter((file) => file.includes("/sessions.db"));
      for (const file of files) rmSync(file);
    },
  });
  const later = await world.session(asa);
  await world.restartGateway([api, later]);
  assert.deepEqual(await statusesOf(api, later), [403, 200]);
});

keptTest("the operator can end all kept sessions, while the gateway is stopped", async (world) => {
  const { bo, api } = await world.cast();
  const sessions = [api, await world.session(bo)];
  assert.throws(() => endKeptSessions(world.dataDir), /a gateway is using it. Stop that first/);
  assert.throws(() => endKeptSessions(`${world.dataDir}/typo`), /There is no .*typo\/sessions.db/);
  await world.restartGateway(sessions, {
    whileDown() {
      const files = readdirSync(world.dataDir).length;
      assert.deepEqual([endKeptSessions(world.dataDir), endKeptSessions(world.dataDir)], [2, 0]);
      assert.equal(readdirSync(world.dataDir).length, files);
    },
  });
  assert.deepEqual(await statusesOf(...sessions), [403, 403]);
  assert.doesNotMatch(world.log, /kept-sessions-ended/);
});
