import assert from "node:assert/strict";
import { personalFlags } from "../../lib/protocol/types.ts";
import { Actor } from "../../lib/sandbox/actor.ts";
import { ADMINISTRATOR } from "../../lib/sandbox/lyskomd.ts";
import { RAISED } from "../joining/support.ts";
import { Api } from "../support/api.ts";
import { times } from "../support/waiting.ts";
import { inSequence, median, printTable, timed, withRig } from "./rig.ts";
import { ROUND_TRIP_MS, startSlowRelay } from "./slow_relay.ts";

const MEMBERS = 5000;
const SPAM = 2000;

export const administration = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const spammer = await Actor.create(lyskomd, "Spammer");
    keep(spammer.connection);
    const to = [await spammer.createConference("Kitchen")];
    await times(SPAM, () => spammer.write("Buy now\nIt is cheap.", { to }));
    await inSequence(MEMBERS / 100, (hundred) =>
      times(100, (at) =>
        spammer.connection.call("create-person", {
          name: `Member ${hundred * 100 + at} Andersson`,
          passwd: "hemligt",
          flags: personalFlags.none,
          aux_items: [],
        })));

    const { url } = await startGateway(keep(startSlowRelay(lyskomd)));
    const admin = await new Api(url).connect();
    await admin.expect(201, "POST", "sessions/current/login", ADMINISTRATOR);
    admin.headers = RAISED;
    const send = async (...request) => {
      const reply = await admin.fetch(...request);
      assert.ok(reply.ok, `${request[1]} gave ${reply.status}`);
      return JSON.parse(await reply.text() || "null");
    };

    const pages = await inSequence(21, () =>
      timed(async () => {
        assert.equal((await send("GET", "administration/members/")).members.length, 50);
      }));
    const { persNo } = spammer;
    const count = async () =>
      (await send("GET", `administration/members/${persNo}`)).existing_texts;
    const removal = await timed(async () => {
      assert.equal(await count(), SPAM);
      await send("POST", `persons/${persNo}/lock`, { passwd: ADMINISTRATOR.passwd });
      while ((await send("DELETE", `persons/${persNo}/texts/`)).has_more);
    });
    assert.equal(await count(), 0);

    const trips = (ms) =>
      `${(ms / ROUND_TRIP_MS).toFixed(1)} round trips`;
    printTable(`An administrator, ${ROUND_TRIP_MS} ms from the server`, ["", "Took", "Target"], [
      [`The first page of ${MEMBERS} members, median`, trips(median(pages)), "6"],
      ["The same, on a gateway that has just started", trips(pages[0]), ""],
      [`Count, lock and delete ${SPAM} texts`, `${(removal / 1000).toFixed(1)} s`, "10 s"],
    ]);
  });
