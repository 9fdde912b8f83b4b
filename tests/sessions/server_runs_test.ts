import assert from "node:assert/strict";
import { KomConnection } from "../../lib/client/mod.ts";
import { ServerRuns } from "../../lib/sessions/server_runs.ts";
import { komTest } from "../support/world.ts";

komTest(
  "a restart is signalled once, and a new connection to the same run is not",
  async (world) => {
    const asa = await world.actor("Åsa");
    const { runs } = world.services.store.upstreams.get("kom");
    const seen = [];
    runs.onChange.add(({ highestTextNo }) => seen.push(highestTextNo));
    await world.session();
    await asa.write("a");
    await world.session();
    assert.deepEqual(seen, [0]);
    await world.lyskomd.restart();
    await world.session();
    await world.session();
    assert.deepEqual(seen, [0, 1]);
    const own = world.keep(await KomConnection.open(world.lyskomd));
    assert.equal((await new ServerRuns().identify(own, Infinity)).id, runs.current.id);
  },
);

Deno.test("in its first second, a run is the same only while a connection to it is open", async () => {
  const runs = new ServerRuns();
  const info = { boot_time: new Date(0), save_time: new Date(0) };
  const connect = async (second) => {
    const call = (name) => Promise.resolve(name === "get-time" ? new Date(second * 1000) : info);
    const connection = { call, closed: false };
    return Object.assign(connection, await runs.identify(connection, Infinity));
  };
  const [first, second] = [await connect(0), await connect(0)];
  assert.equal(second.id, first.id);
  first.closed = second.closed = true;
  const third = await connect(1);
  assert.notEqual(third.id, first.id);
  third.closed = true;
  assert.equal((await connect(1)).id, third.id);
});
