import assert from "node:assert/strict";
import { confType } from "../../lib/protocol/types.ts";
import { Actor } from "../../lib/sandbox/actor.ts";
import { times } from "../support/waiting.ts";
import { inSequence, median, openSession, printTable, timed, withRig } from "./rig.ts";

const SIZES = [150, 15_000];
const PAGES = 21;

/** Names in no order, as a real server has them. */
const nameOf = (index) => `${(index * 7919 % 15_013).toString(36)} möte om ämne ${index}`;

export const directory = () =>
  withRig(async ({ lyskomd, keep, startGateway }) => {
    const founder = await Actor.create(lyskomd, "Founder");
    const connection = keep(founder.connection);
    const session = await openSession(await startGateway(), founder);
    async function create(index) {
      const name = nameOf(index);
      const conf_no = await connection.call("create-conf", {
        name,
        type: confType.none,
        aux_items: [],
      });
      const text_no = await founder.write(`${name}\n${"Vi talar om ämnet.\n".repeat(20)}`, {
        to: [1],
      });
      await connection.call("set-presentation", { conf_no, text_no });
    }

    const rows = [];
    let made = 0;
    for (const size of SIZES) {
      while (made < size) await times(50, () => create(made++));
      let cursor = "";
      const pages = await inSequence(PAGES, () =>
        timed(async () => {
          const page = JSON.parse(
            await session.get(`directory/?cursor=${encodeURIComponent(cursor)}`),
          );
          assert.ok(page.total > size && page.conferences.some(({ first_line }) => first_line));
          cursor = page.next ?? "";
        }));
      rows.push([size, `${median(pages).toFixed(0)} ms`, `${Math.max(...pages).toFixed(0)} ms`]);
    }
    printTable(
      "A page of 50 in the list of all conferences",
      ["Conferences", "Median", "Worst"],
      rows,
    );
  });
