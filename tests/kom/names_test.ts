import assert from "node:assert/strict";
import { withNames } from "../../lib/kom/names.ts";
import { Link } from "../../lib/sessions/link.ts";
import { backgroundRead } from "../../lib/sessions/request.ts";
import { SOFTWARE } from "../support/api.ts";
import { komTest } from "../support/world.ts";

komTest("a name that is copied or frozen while a reply is built is still right", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("a\nb", { to: [conf] });
  const { store } = world.services;
  const session = store.get(api.id);
  const claim = store.limits.claim({}, session);
  const reply = await backgroundRead(
    session,
    { claim },
    (kom) =>
      withNames(
        kom,
        (names) =>
          Object.freeze({ ...names.authorOf(textNo), ...Object.freeze(names.conference(conf)) }),
      ),
  );
  assert.deepEqual(reply, { ...bo.ref, conf_no: conf, name: "Kitchen" });
});

komTest("a session's link can be replaced", async (world) => {
  const { api } = await world.cast();
  const session = world.services.store.get(api.id);
  const [earlier, link] = [
    session.link,
    await Link.open(world.lyskomd, SOFTWARE.client, session.upstream),
  ];
  session.attach(link);
  assert.ok(earlier.closed && link.sessionNo !== api.sessionNo);
  assert.deepEqual(await api.get("sessions/current/who-am-i"), {
    session_no: link.sessionNo,
    person: null,
  });
});
