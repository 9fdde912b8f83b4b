// The bot in docs/sdk.md, as its reader would run it: from the packed tarball.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { startKeepingProcess } from "../support/keeping.ts";
import { sparePort } from "../support/ports.ts";
import { findProgram, start, startGatewayProcess } from "../support/programs.ts";
import { startRelay } from "../support/relay.ts";
import { pause, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import { installPackedSdk, samplesIn } from "./support.ts";

const BOT = samplesIn("sdk.md").find((code) => code.includes("credentials"));
const NODE = ["node"];
const DENO = [Deno.execPath(), "run", "--allow-net", "--allow-env"];
const SETUP = { ignore: !findProgram("npm") };
const SEED = Number(Deno.env.get("SEED") ?? 1);

async function installBot(world) {
  const cwd = await installPackedSdk(world);
  writeFileSync(`${cwd}/bot.js`, BOT);
  const run = (command) =>
    world.keep(start([...command, "bot.js", `${world.url}/kom`, "åsa"], {
      cwd,
      env: { KOM_PASSWORD: "hemligt" },
    }));
  return { cwd, run };
}

async function answersTo(bo, text_no) {
  const { misc_info } = await bo.call("get-text-stat", { text_no });
  return misc_info.filter(({ type }) => type === "comm-in").length;
}

komTest("the manual's bot answers on Node and Deno, and fails loudly", SETUP, async (world) => {
  const { asa, bo, conf } = await world.cast();
  const { cwd, run } = await installBot(world);
  const throwOut = async () => {
    const { sessions } = await (await world.session(bo)).get("sessions/");
    const { session_no } = sessions.findLast(({ client }) => client.name === "dice");
    await asa.call("disconnect", { session_no });
  };
  for (const command of [NODE, DENO]) {
    const ask = () => bo.write("Dice\nPlease roll d6", { to: [conf] });
    const before = await ask();
    const bot = run(command);
    await until(() => answersTo(bo, before));
    await throwOut();
    const after = await ask();
    await until(() => answersTo(bo, after));

    await asa.call("set-passwd", { pers_no: asa.persNo, old_pwd: "hemligt", new_pwd: "annat" });
    await throwOut();
    await until(() => bot.finished);
    assert.equal(bot.code, 1);
    assert.match(bot.output, /The password is wrong/);
    await asa.call("set-passwd", { pers_no: asa.persNo, old_pwd: "annat", new_pwd: "hemligt" });
  }
  assert.equal((await bo.call("get-uconf-stat", { conf_no: conf })).highest_local_no, 8);

  // A program that only listens must not be kept alive by a timer when its session ends.
  writeFileSync(
    `${cwd}/bot.js`,
    `import { connect } from "@httpkom/sdk";
    const session = await connect(process.argv[2], { client: { name: "dice", version: "1" } });
    await session.login({ pers_name: "åsa", passwd: "hemligt" });
    session.on("closed", () => console.log("closed"));
    await session.listening();
    console.log("listening");`,
  );
  const listener = run(NODE);
  await listener.prints(/listening/);
  await throwOut();
  await until(() => listener.finished);
  assert.equal(listener.output, "listening\nclosed\n");
});

komTest(
  "the manual's bot gets past texts that take no comment",
  { ...SETUP, lyskomd: { config: { "Max comments per text": 1, "Max text length": 5000 } } },
  async (world) => {
    const { bo, conf } = await world.cast();
    const full = await bo.write("Dice\nroll d6", { to: [conf] });
    await bo.write("Dice\nThree.", { to: [conf], commentTo: full });
    // In UTF-8, this subject alone is too long for the server.
    const long = await bo.write(Buffer.from(`${"å".repeat(4000)}\nroll d6`, "latin1"), {
      to: [conf],
      contentType: "text/x-kom-basic;charset=iso-8859-1",
    });
    const last = await bo.write("Dice\nroll d6", { to: [conf] });
    const bot = (await installBot(world)).run(NODE);
    await until(() => bot.finished ? assert.fail(bot.output) : answersTo(bo, last));
    assert.equal(await answersTo(bo, long), 1);
  },
);

/** A gateway that stores nothing, and so forgets every key when it is killed. */
async function startForgetfulProcess(world, server) {
  const flags = ["--port", `${sparePort()}`];
  let process;
  const start = async () => {
    process = await startGatewayProcess(server, flags);
    world.url = process.url;
  };
  await start();
  const close = () => process.close();
  return world.keep({ close, killAndStart: () => close().then(start) });
}

/** The calls of an answer: get-text-stat, get-text, create-text and mark-as-read. */
const CALLS = [90, 25, 86, 27];

for (
  const [kind, startGateway] of [["a data directory", startKeepingProcess], [
    "none",
    startForgetfulProcess,
  ]]
) {
  komTest(`each question gets one answer through kills, with ${kind}`, SETUP, async (world) => {
    const { bo, conf, api } = await world.cast();
    const gateway = await startGateway(world, world.relay = world.keep(startRelay(world.lyskomd)));
    const { run } = await installBot(world);
    let bot = run(NODE);
    const faults = {
      bot: () => bot.close().then(() => bot = run(NODE)),
      gateway: () => gateway.killAndStart(),
      link: () => world.relay.dropAll(),
    };
    const names = Object.keys(faults);
    const moment = fc.record({ name: fc.constantFrom(...names), call: fc.constantFrom(...CALLS) });
    // Each fault also strikes at the worst moment: the answer is stored, and nobody knows it.
    const plan = [
      ...names.map((name) => ({ name, call: 86 })),
      ...await fc.sample(fc.noBias(moment), { seed: SEED, numRuns: 7 }),
    ];

    const questions = [];
    const ask = async () => questions.push(await bo.write("Dice\nroll d1000000", { to: [conf] }));
    for (const { name, call } of plan) {
      const callsBefore = world.relay.calls(call).length;
      let struck;
      world.relay.onSend = () => {
        if (struck || world.relay.calls(call).length === callsBefore) return;
        const release = world.relay.hold();
        // The call is passed on first. Its reply is held back until the fault is over.
        struck = pause(0).then(faults[name]).then(() => true).finally(release);
      };
      await Promise.all([ask(), ask()]);
      await until(() => struck || bot.finished && assert.fail(bot.output), `call ${call}`);
    }
    world.relay.onSend = undefined;
    await until(async () =>
      (await api.get("/kom/persons/current/overview")).conferences.length === 0 ||
      bot.finished && assert.fail(bot.output)
    );
    const answers = await Promise.all(questions.map((textNo) => answersTo(bo, textNo)));
    assert.deepEqual(answers, questions.map(() => 1), `seed ${SEED}`);
  });
}
