// A server that is restored from a backup gives its lost texts' numbers to new ones.

import assert from "node:assert/strict";
import { newText } from "../support/api.ts";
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

komTest("with creation_time, nothing is done to another text with the number", async (world) => {
  const { asa, bo, conf, api } = await world.cast();
  const restore = await world.lyskomd.backUp();
  const text_no = await api.post({ to: [conf] });
  const lost = (await api.get(`textstats/${text_no}`)).creation_time;
  await nextSecond();
  await restore();
  const again = await world.session(asa);
  assert.equal(await again.post({ to: [asa.persNo] }), text_no);
  const present = (await again.get(`textstats/${text_no}`)).creation_time;

  const comment = (creation_time) =>
    newText({ to: [bo.persNo], comment_to_list: [{ text_no, creation_time }] });
  await again.refused(400, "NoSuchText", "POST", "texts/", comment(lost));
  await again.expect(201, "POST", "texts/", comment(present));
  for (
    const [status, method, path, body] of [
      [201, "PUT", "/read-marking"],
      [201, "PUT", "/mark", { type: 1 }],
      [201, "POST", "/aux-items", { tag: "fast-reply", data: "Yes" }],
      [204, "DELETE", ""],
    ]
  ) {
    const at = (time) => `texts/${text_no}${path}?creation_time=${time}`;
    await again.refused(404, "NoSuchText", method, at(lost), body);
    await again.expect(status, method, at(present), body);
  }
});
