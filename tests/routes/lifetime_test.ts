import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { connect } from "../../lib/sdk/mod.ts";
import { SOFTWARE } from "../support/api.ts";
import { findProgram, run, scratchFolder } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const faketime = findProgram("faketime");

/** Starts a server that deletes old texts, and gives a function that restarts it some days ahead. */
async function startServerWithGarb(world) {
  const clock = `${await scratchFolder(world)}/clock`;
  writeFileSync(clock, "+0d");
  const { output } = await run([faketime, "-f", "+0d", "printenv", "LD_PRELOAD"]);
  const env = { LD_PRELOAD: output.trim(), FAKETIME_TIMESTAMP_FILE: clock };
  const lyskomd = await startLyskomd({
    config: { "Garb": "on", "Garb interval": "1 second" },
    env,
  });
  world.keep({ close: lyskomd.stop });
  Object.assign(world, { lyskomd }).startGateway();
  return (days) => lyskomd.restart(() => writeFileSync(clock, `+${days}d`));
}

komTest("with the garb on, new conferences keep their texts for years", {
  ignore: !faketime,
}, async (world) => {
  const goAhead = await startServerWithGarb(world);
  const { asa, conf: older, api } = await world.cast();
  const create = async (body) => (await api.expect(201, "POST", "conferences/", body)).conf_no;
  const socket = await api.socket();
  const overSocket = async (name) =>
    Number((await socket.ask(`88 ${name.length}H${name} 00001000 0 { }`)).reply);
  const [usual, raw] = [await create({ name: "Baking" }), await overSocket("Sailing")];
  const [brief, rawBrief] = [await create({ name: "Ads", nice: 100 }), await overSocket("Chat")];
  await socket.ask(`22 ${rawBrief} 10`);
  await socket.close();

  // A sign-up, as the web client makes it.
  const session = await connect(`${world.url}/kom`, SOFTWARE);
  const { pers_no } = await session.createPerson({ name: "Cia", passwd: "hemligt" });
  await session.login({ pers_no, passwd: "hemligt" });
  await session.changeConference({ conf_no: pers_no, nice: 36_500 });

  const places = { usual, raw, letterbox: pers_no, marked: older, brief, rawBrief, older };
  const texts = [];
  for (const [name, conf] of Object.entries(places)) {
    texts.push([name, await asa.write("Subject\n", { to: [conf] })]);
  }
  await asa.call("mark-text", { text_no: new Map(texts).get("marked"), mark_type: 100 });
  async function keptAfter(days, lastToGo) {
    await goAhead(days);
    const again = await world.session(asa);
    const exists = async (no) => (await again.request("GET", `textstats/${no}`)).status === 200;
    // The garb goes through the texts in order of number.
    await until(async () => !await exists(new Map(texts).get(lastToGo)));
    const kept = await Promise.all(texts.map(async ([name, no]) => await exists(no) ? name : []));
    return kept.flat();
  }
  assert.deepEqual(await keptAfter(78, "older"), ["usual", "raw", "letterbox", "marked", "brief"]);
  assert.deepEqual(await keptAfter(3650, "brief"), ["usual", "raw", "letterbox", "marked"]);
});
