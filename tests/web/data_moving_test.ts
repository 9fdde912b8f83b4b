import assert from "node:assert/strict";
import { moveText } from "../../web/data/moving.ts";
import { textsOf } from "../../web/data/texts.ts";
import { recipientsOf } from "../support/web_cast.ts";
import { cutAt, dataTest } from "../support/web_device.ts";

dataTest("a text takes its footnotes and their photos along, also after a cut", async (cast) => {
  const { user, device, api, asa, bo, conf } = cast;
  const garden = await bo.createConference("Garden");
  const write = (link) => asa.write("Roses\nRed.", { to: [conf], ...link });
  const root = await write();
  const text = await textsOf(user).read(root);
  const footnote = await write({ footnoteTo: root });
  const photo = await write({ footnoteTo: footnote, contentType: "image/png" });
  const comment = await write({ commentTo: root });
  const move = () => moveText(user, text, { from: conf, to: garden, withComments: false });
  cutAt(device, /\/move/, "reply", 1);
  await assert.rejects(move());
  device.mend();
  assert.deepEqual(await move(), { done: [photo, footnote, root], refused: [] });
  const places = [root, footnote, photo, comment]
    .map(async (textNo) => recipientsOf(await api.get(`textstats/${textNo}`)).join());
  assert.deepEqual(await Promise.all(places), [
    "to Garden",
    "to Garden",
    "to Garden",
    "to Kitchen",
  ]);
});
