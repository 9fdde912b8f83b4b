import { askRaw } from "../support/raw_http.ts";
import { inSequence, openSession, printTable, withRig } from "./rig.ts";
import { fillWorkload } from "./workload.ts";

export const wire = () =>
  withRig(async ({ lyskomd, startGateway }) => {
    const { reader, textNo } = await fillWorkload(lyskomd);
    const gateway = await startGateway();
    const { id } = await openSession(gateway, reader);
    const paths = Object.entries({
      "200 memberships": "/kom/persons/current/memberships/?no-of-memberships=200",
      "A text's body": `/kom/texts/${textNo}/body`,
      "The reference's viewer": "/docs/viewer.js",
    });
    const shown = (reply) => `${reply.length} (${reply.slice(9, 12)})`;
    const rows = await inSequence(paths.length, async (index) => {
      const [name, path] = paths[index];
      const ask = (headers) =>
        askRaw(gateway, `GET ${path}`, { "Httpkom-Connection": id, ...headers });
      const [plain, packed] = [await ask({}), await ask({ "Accept-Encoding": "gzip" })];
      const tag = /^etag: (.*)\r$/im.exec(packed)?.[1];
      return [
        name,
        shown(plain),
        shown(packed),
        tag ? shown(await ask({ "If-None-Match": tag })) : "",
      ];
    });
    printTable("Bytes on the wire, headers included (and the status)", [
      "",
      "Baseline: plain",
      "With gzip",
      "Again, by ETag",
    ], rows);
  });
