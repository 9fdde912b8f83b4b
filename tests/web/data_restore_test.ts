// A restored database gives old numbers to new texts.

import assert from "node:assert/strict";
import { Actor } from "../../lib/sandbox/actor.ts";
import { draftsOf } from "../../web/data/drafts.ts";
import { marksOf } from "../../web/data/marks.ts";
import { markAsRead } from "../../web/data/read_marks.ts";
import { addRemark, remarksOn } from "../../web/data/remarks.ts";
import { textsOf } from "../../web/data/texts.ts";
import { scratchFolder } from "../support/programs.ts";
import { until } from "../support/waiting.ts";
import { castForWeb } from "../support/web_cast.ts";
import {
  allSent,
  becomes,
  draftIn,
  openDevice,
  send,
  WITHOUT_BROWSER,
} from "../support/web_device.ts";
import { komTest } from "../support/world.ts";

komTest(
  "no text is shown, marked or answered as the one that had its number",
  WITHOUT_BROWSER,
  async (world) => {
    world.startGateway({ dataDir: await scratchFolder(world), keepSessions: true });
    const { asa, conf, write, api, unread, posted } = await castForWeb(world);
    const device = await openDevice(world, asa);
    let user = await device.open();
    const restore = await world.lyskomd.backUp();
    const [answered, merelyHeld] = [await write("Lost one"), await write("Lost two")];
    await textsOf(user).need([answered, merelyHeld]);
    const text = textsOf(user).get(answered);
    const comment = await draftIn(user, { comment: answered }, { body: "Answer" });
    await until(() => user.database.table("progress").get("checked"));
    device.cut();
    markAsRead(user, [text]);
    marksOf(user).set(text, 100);
    addRemark(user, text, "Remark");
    send(user, comment);

    // The server's times are whole seconds.
    const lost = Date.parse(textsOf(user).get(merelyHeld).creation_time);
    await until(() => Date.now() > lost + 1100);
    await restore();
    const author = await Actor.create(world.lyskomd, "Cia");
    world.keep(author.connection);
    for (const body of ["New one", "New two"]) await author.write(`Fika\n${body}`, { to: [conf] });
    user = await device.reload(user);
    device.mend();
    await allSent(user);
    await becomes(() => [answered, merelyHeld].map((no) => textsOf(user).get(no)?.body), [
      "New one",
      "New two",
    ]);
    assert.deepEqual([await unread(), await posted()], [[answered, merelyHeld], []]);
    assert.deepEqual(
      [remarksOn(await api.get(`texts/${answered}`)), await api.get("texts/marks/")],
      [[], { marks: [] }],
    );
    assert.deepEqual(draftsOf(user).all().map(({ body }) => body).sort(), ["Answer", "Remark"]);
  },
);
