import { pers_no, textParam } from "../lib/api/params.ts";
import { rawBody } from "../lib/api/fields.ts";
import { readJson } from "../lib/http/json.ts";
import { Content, route } from "../lib/http/route.ts";
import { decodeSaved, decodeUnlabelled } from "../lib/util/charsets.ts";
import { readBlock, saveBlock } from "../lib/kom/persons/user_area.ts";

const block = textParam("jskom", "The name of a client's block.");

function toContent(block: Uint8Array): Content {
  try {
    return new Content("application/json", readJson(decodeSaved(block)).json);
  } catch {
    return new Content("text/plain; charset=utf-8", decodeUnlabelled(block));
  }
}

export const userAreaRoutes = [
  route({
    name: "readBlock",
    method: "GET",
    path: "/{server}/persons/{pers_no}/user-area/{block}",
    params: { pers_no, block },
    access: "login",
    summary: "Read one client's settings",
    description: "As JSON if the block is that, else as plain text.",
    produces: ["application/json", "text/plain"],
    handler: async ({ kom, params }) =>
      toContent(await readBlock(kom, params.pers_no, params.block)),
  }),
  route({
    name: "saveBlock",
    method: "PUT",
    path: "/{server}/persons/{pers_no}/user-area/{block}",
    params: { pers_no, block },
    access: "login",
    summary: "Store one client's settings",
    description:
      "Only in one's own area. The body is stored as it is. Other clients' blocks survive byte for byte.",
    body: rawBody,
    consumes: ["application/json", "text/plain"],
    errors: { 409: "The user area cannot be parsed and was left alone, or the login changed." },
    handler({ kom, upstream, params: { pers_no, block: name }, body: content }) {
      const saving = upstream.userAreaSaves.take(
        pers_no,
        () => saveBlock(kom, pers_no, { name, content }),
      );
      return kom.inTime(saving);
    },
  }),
];
