// A server that is restored from a backup gives its lost texts' numbers to new ones.

import assert from "node:assert/strict";
import { komTest } from "../support/world.ts";
import { nextSecond } from "./support.ts";

komTest("a tree's cursor does not move the texts that now have its numbers", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const other = await bo.createConference("Attic");
  const root = await asa.write("Root\n", { to: [conf] });
  const restore = await world.lyskomd.backUp();
  await asa.write("Comment\n", { to: [conf], commentTo: root });
  const path = `texts/${root}/recipients/${other}?tree=true&limit=1`;
  const { next } = await api.expect(200, "PUT", path);
  await nextSecond();
  await restore();
  const again = await world.session(asa);
  const letter = await again.post({ to: [bo.persNo] });
  const { error_name } = await again.expect(409, "PUT", `${path}&cursor=${next}`);
  assert.equal(error_name, "cursor-expired");
  assert.equal((await again.get(`textstats/${letter}`)).recipient_list.length, 1);
});
