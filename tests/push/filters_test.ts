import assert from "node:assert/strict";
import { filterKey } from "../../lib/sdk/filters.ts";
import { formatPreferences } from "../../lib/sdk/preferences.ts";
import { letter, pushTest } from "./support.ts";

const BLOCK = "persons/current/user-area/httpkom";

const save = (api, text) => api.expect(204, "PUT", BLOCK, text, { "content-type": "text/plain" });

function saveFilters(api, ...filters) {
  const entries = Object.fromEntries(filters.map((value) => [filterKey(value), { at: 1, value }]));
  return save(api, formatPreferences({ version: 1, entries }));
}

const brief = (device) => device.shown.map(({ text_no, count }) => [text_no, count]);

pushTest("a hidden letter is not notified, and one whose filter has ended is", async (world) => {
  const { asa, bo, api } = await world.cast();
  const eva = await world.actor("Eva Lind");
  const device = await world.subscribe(api);
  await saveFilters(api, { author: eva.persNo }, { subject: "Räkor 🦐" }, {
    author: bo.persNo,
    until: Date.now() - 1,
  });
  await letter(eva, asa);
  await letter(bo, asa, "SV:  räkor 🦐\nKöp.");
  const shown = await letter(bo, asa, "Räkor 🦐 och dill\nKöp.");
  await device.next();
  assert.deepEqual(brief(device), [[shown, 1]]);
});

pushTest("a comment in a hidden thread is not notified, also after a restart", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await bo.createConference("Other");
  await asa.join(other);
  const root = await bo.write("Fika\nNär?", { to: [conf] });
  let own = root;
  for (const author of [bo, bo, asa]) {
    own = await author.write("Nytt ärende\n.", { to: [conf], commentTo: own });
  }
  const device = await world.subscribe(api);
  await saveFilters(api, { thread: root, conference: conf });
  const comment = (confNo) => bo.write("Svar\n.", { to: [confNo], commentTo: own });
  await comment(conf);
  const elsewhere = await comment(other);
  await device.next();
  let later;
  await world.restartGateway([], {
    async whileDown() {
      await comment(conf);
      later = await comment(other);
    },
  });
  await device.next(2);
  assert.deepEqual(brief(device), [[elsewhere, 1], [later, 1]]);
});

pushTest("a block or a user area that cannot be read hides nothing", async (world) => {
  const { asa, bo, api } = await world.cast();
  const device = await world.subscribe(api);
  const entries = { "filter 0 x": { at: 1, value: { author: bo.persNo } } };
  const spoil = [
    () => save(api, JSON.stringify({ version: 2, entries })),
    () => save(api, '{"version":1,"entries":{"filter 0 x":null}}'),
    async () => asa.call("set-user-area", { ...asa.ref, user_area: await asa.write("Not one") }),
  ];
  for (const [at, step] of spoil.entries()) {
    await step();
    const textNo = await letter(bo, asa);
    assert.equal((await device.next(at + 1)).text_no, textNo);
  }
});
