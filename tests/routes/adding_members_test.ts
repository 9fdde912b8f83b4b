import assert from "node:assert/strict";
import { komTest } from "../support/world.ts";

komTest("someone else is only invited, last in their list, whatever the server's config says", {
  lyskomd: { config: { "Add members by invitation": "off" } },
}, async (world) => {
  const { asa, bo, api } = await world.cast();
  const [attic, cellar] = [
    await asa.createConference("Attic"),
    await asa.createConference("Cellar"),
  ];
  async function add(client, conf, body) {
    const path = `persons/${bo.persNo}/memberships/${conf}`;
    await client.expect(201, "PUT", path, body);
    const { type, position } = await api.get(path);
    return [type.invitation, position];
  }
  assert.deepEqual(await add(api, attic), [1, 2]);
  assert.deepEqual(await add(api, cellar, { type: { invitation: 0 }, where: 1 }), [0, 1]);

  // A supervisor's second invitation neither accepts the first nor moves it.
  await bo.call("set-supervisor", { conf_no: bo.persNo, admin: asa.persNo });
  assert.deepEqual([await add(api, attic), await add(api, cellar)], [[1, 3], [0, 1]]);
  assert.deepEqual(await add(await world.session(bo), attic), [0, 0]);
});
