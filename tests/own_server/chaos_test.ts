// Kills the start and the running club at random points. SEED=N tries other points.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { KomConnection } from "../../lib/client/connection.ts";
import { readAddress } from "../../lib/own_server/account.ts";
import { readWholeSave } from "../../lib/own_server/data_file.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { newText } from "../support/api.ts";
import {
  accountOf,
  assertDbckAccepts,
  clubTest,
  folderOf,
  GENERAL,
  kill,
  killAtOnce,
  launchClub,
  partsOf,
  readText,
  serversIn,
  signUp,
  startClub,
} from "../support/own_server.ts";
import { ROOT } from "../support/programs.ts";
import { pause, until } from "../support/waiting.ts";

const SEED = Deno.env.get("SEED") ?? "1";
const SCRIPT = [Deno.execPath(), "run", "--no-check", "--allow-all", `${ROOT}/main.ts`];

/** Gives a function from `n` to a whole number below it. */
function dice(name) {
  let throws = 0;
  return (n) =>
    createHash("sha256").update(`${SEED} ${name} ${throws++}`).digest().readUInt32BE() % n;
}

function namesIn(folder) {
  try {
    return readdirSync(folder, { recursive: true }).join();
  } catch {
    return "";
  }
}

/** The files that a first start makes, in order. A kill just after each finds it in a new state. */
const STEPS = [
  "own-server.lock",
  "own-server.new/format",
  "own-server.new/lyskomd-data",
  "own-server.new/account",
  "own-server.new/config",
  "own-server.new/lyskomd-lock",
  "own-server.new/clients",
  "own-server.new/lyskomd-backup",
  "own-server/",
  "own-server/lyskomd-lock",
  "sessions.db",
  "tokens.db",
];

/** Tries the factory password on whatever server runs in the directory, again and again. */
function tryFactoryPassword(dataDir) {
  const prober = { refusals: 0, isOver: false };
  const attempts = (async () => {
    for (; !prober.isOver; await pause(5)) {
      for (const folder of [`${folderOf(dataDir)}.new`, folderOf(dataDir)]) {
        const address = readAddress(folder);
        const connection = address &&
          await KomConnection.open({ ...address, timeout: 1 }).catch(() => {});
        await connection?.call("login", { ...ADMINISTRATOR, invisible: true }).then(
          () => prober.gotIn = true,
          ({ kind }) => prober.refusals += kind === "invalid-password",
        );
        connection?.close();
      }
    }
  })();
  return Object.assign(prober, { close: () => (prober.isOver = true, attempts) });
}

clubTest(
  `a first start that is killed anywhere is finished by the next (seed ${SEED})`,
  async (world) => {
    const below = dice("start");
    for (const round of [1, 2]) {
      world.dataDir = `${world.root}/club-${round}`;
      const prober = world.keep(tryFactoryPassword(world.dataDir));
      const steps = [0, 1, 2].map((third) => STEPS[third * 4 + below(4)]);
      for (const step of steps) {
        const club = launchClub(world, [], SCRIPT);
        const isPast = () => namesIn(world.dataDir).includes(step) || /Listening/.test(club.output);
        await until(() => isPast() || club.finished, step);
        assert.ok(!club.finished, club.output);
        kill([club.pid], "SIGSTOP");
        const { all, lyskomd } = partsOf(club);
        await killAtOnce([all, [club.pid], all.filter((pid) => pid !== lyskomd)][below(3)]);
      }

      const club = await startClub(world, [], SCRIPT);
      const asa = await signUp(world, "Åsa", club.token);
      const { texts } = await asa.get("persons/current/unread-texts");
      assert.deepEqual(texts.map(({ subject }) => subject), ["Welcome"], steps.join());
      assert.equal(serversIn(world.root).length, 1);
      await until(() => prober.refusals > 0);
      await prober.close();
      assert.ok(!prober.gotIn);
      club.kill("SIGTERM");
      assert.equal((await club.ended).code, 0);
      await assertDbckAccepts(folderOf(world.dataDir));
    }
  },
);

clubTest(
  `a club that is killed anywhere keeps all that was saved (seed ${SEED})`,
  async (world) => {
    const below = dice("running");
    const folder = folderOf(world.dataDir);
    let club = await startClub(world, [], SCRIPT);
    const person = await signUp(world, "Åsa", club.token);
    const answered = new Map();
    const lasting = new Map();
    const savedUpTo = () => readWholeSave(folder).then(({ nextTextNo }) => nextTextNo, () => 0);

    for (let round = 0; round < 6; round++) {
      const api = await until(() => world.session(person).catch(() => {}));
      const posted = new Map();
      let isWriting = true;
      const writing = (async () => {
        while (isWriting) {
          const body = `${round} ${posted.size} `.repeat(1 + posted.size % 5 * 300).trim();
          const reply = await api.request("POST", "texts/", newText({ to: [GENERAL], body }))
            .catch(() => {});
          if (reply?.status !== 201) return;
          assert.ok(!answered.has(reply.json.text_no), "A text's number was given out twice.");
          for (const map of [answered, posted]) map.set(reply.json.text_no, `Subject\n${body}`);
          await pause(5);
        }
      })();
      await until(async () => await savedUpTo() > Math.min(...posted.keys()));
      await pause(below(400));

      const parts = partsOf(club);
      const victims = ["supervisor", "gateway", "lyskomd", "watcher"].filter(() => below(2));
      if (victims.every((name) => name === "watcher")) victims.push("lyskomd");
      const saved = await savedUpTo();
      await killAtOnce(victims.map((name) => parts[name]));
      isWriting = false;
      await writing;
      for (const [textNo, content] of posted) {
        if (textNo < saved || !victims.includes("lyskomd")) lasting.set(textNo, content);
      }

      if (victims.includes("supervisor") || victims.includes("gateway")) {
        club = await startClub(world, [], SCRIPT);
      }
      const account = await until(() => accountOf(world).catch(() => {}));
      assert.equal(serversIn(world.root).length, 1, victims.join());
      for (const [textNo, content] of answered) {
        const found = await readText(account, textNo).catch(({ kind }) => kind);
        if (found === "no-such-text" && !lasting.has(textNo)) continue;
        assert.equal(found, content, `Text ${textNo}, after killing ${victims}`);
        lasting.set(textNo, content);
      }
      account.connection.close();
    }
    assert.ok(lasting.size >= 6);
    club.kill("SIGTERM");
    assert.equal((await club.ended).code, 0);
    await assertDbckAccepts(folder);
  },
);
