import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
// @ts-types="@types/negotiator"
import Negotiator from "negotiator";
import * as z from "zod";
import { parseContentType } from "../lib/api/content_type.ts";
import { GatewayError } from "../lib/api/errors.ts";
import { pers_no, textParam } from "../lib/api/params.ts";
import { rawBody } from "../lib/api/fields.ts";
import { count, words } from "../lib/api/shapes/common.ts";
import { readJson } from "../lib/http/json.ts";
import { addVary } from "../lib/http/replies/vary.ts";
import { Content, route } from "../lib/http/route.ts";
import { decodeSaved, decodeUnlabelled } from "../lib/util/charsets.ts";
import type { Kom } from "../lib/kom/kom.ts";
import {
  type BlockChange,
  changeBlock,
  readBlocks,
  requireBlock,
  versionOf,
} from "../lib/kom/persons/user_area.ts";
import { encodeBlock, type Shown } from "../lib/kom/persons/user_area_text.ts";
import type { Upstream } from "../lib/sessions/upstream.ts";

const BYTES = "application/octet-stream";
const BLOCK_TYPES = ["application/json", "text/plain", BYTES];

const LONGEST_ACCEPT = 2048;

const block = textParam("jskom", "The name of a client's block.");

const IF_MATCH = { "If-Match": "The block's `ETag`, so that nobody else's change is lost." };

const CHANGE_ERRORS = {
  409: "The user area cannot be parsed and was left alone, or the login changed.",
  412: "The block is not the version that was named, and was left alone.",
};

const ENCODING_RULES = `

Some blocks hold strings that are counted in bytes, such as \`7H"Läser"\`, which a change of encoding
would break. When you change the length of such a string, change its count too. The first row that
fits decides how text is saved:

| The body | Is stored |
| --- | --- |
| Is what \`GET\` gives | As before |
| Is not UTF-8, or has counts that are right in UTF-8 | As it came |
| Is for \`common\`, \`elisp\`, \`WWW-kom\` or \`rkom\` | As Latin-1; any other character is a 400 |
| Fits Latin-1, and has counts that are right in Latin-1 | As Latin-1 |
| Fits Latin-1, the old block is Latin-1, and both or neither are JSON | As Latin-1 |
| Anything else | As it came |`;

function show(content: Uint8Array): Shown {
  const text = decodeUnlabelled(content);
  try {
    const { json } = readJson(getBOMEncoding(content) ? decodeSaved(content) : text);
    return { text: json, isJson: true };
  } catch {
    return { text, isJson: false };
  }
}

function etagOf(content: Uint8Array): string {
  return `"${versionOf(content)}"`;
}

/** Whether `Accept` names the exact bytes, and nothing else of ours before or above them. */
function wantsBytes({ headers }: Request): boolean {
  const accept = headers.get("accept")?.slice(0, LONGEST_ACCEPT);
  return new Negotiator({ headers: { accept } }).mediaType(BLOCK_TYPES) === BYTES;
}

function sendsBytes({ headers }: Request): boolean {
  return parseContentType(headers.get("content-type") ?? "")?.essence === BYTES;
}

/** A proxy that compresses may have made the tag weak, or added to it, so only its core is sought. */
function namesVersion(header: string, stored: Uint8Array | undefined): boolean {
  return stored !== undefined && (header === "*" || header.includes(versionOf(stored)));
}

function checkVersion({ headers }: Request, stored: Uint8Array | undefined): void {
  const expected = headers.get("if-match");
  const unwanted = headers.get("if-none-match");
  if (expected !== null && !namesVersion(expected, stored)) {
    throw new GatewayError(
      "stale-version",
      'The block is not the version in "If-Match". Read it again.',
    );
  }
  if (unwanted !== null && namesVersion(unwanted, stored)) {
    throw new GatewayError("stale-version", 'The block exists, and "If-None-Match" forbids that.');
  }
}

interface ChangeContext {
  kom: Kom;
  upstream: Upstream;
  request: Request;
  params: { pers_no: number; block: string };
}

async function changeInTurn(
  { kom, upstream, request, params }: ChangeContext,
  change: BlockChange,
): Promise<Uint8Array | undefined> {
  // Keyed by who saves, so that nobody can stand in another person's queue.
  const endTurn = await upstream.userAreaSaves.take(kom.login.persNo, kom);
  const changing = changeBlock(kom, params.pers_no, params.block, (stored) => {
    checkVersion(request, stored);
    return change(stored);
  });
  return kom.inTime(changing.finally(endTurn));
}

export const userAreaRoutes = [
  route({
    name: "listBlocks",
    method: "GET",
    path: "/{server}/persons/{pers_no}/user-area/",
    params: { pers_no },
    access: "login",
    summary: "List the clients' settings blocks",
    reply: z.object({
      blocks: z.array(z.object({
        name: words("jskom"),
        size: count(120).describe("In stored bytes."),
        etag: words('"5d41402abc4b2a76b9719d911017c592"'),
      })),
    }),
    handler: async ({ kom, params }) => ({
      blocks: [...await readBlocks(kom, params.pers_no)]
        .map(([name, content]) => ({ name, size: content.length, etag: etagOf(content) })),
    }),
  }),
  route({
    name: "readBlock",
    method: "GET",
    path: "/{server}/persons/{pers_no}/user-area/{block}",
    params: { pers_no, block },
    access: "login",
    summary: "Read one client's settings",
    description: "As JSON if the block is that, else as plain text, with an `ETag`. " +
      `\`Accept: ${BYTES}\` gives the stored bytes.`,
    produces: BLOCK_TYPES,
    async handler({ kom, params, request, replyHeaders }) {
      const content = requireBlock((await readBlocks(kom, params.pers_no)).get(params.block));
      replyHeaders["etag"] = etagOf(content);
      addVary(replyHeaders, "Accept");
      if (wantsBytes(request)) return new Content(BYTES, content);
      const { text, isJson } = show(content);
      return new Content(isJson ? "application/json" : "text/plain; charset=utf-8", text);
    },
  }),
  route({
    name: "saveBlock",
    method: "PUT",
    path: "/{server}/persons/{pers_no}/user-area/{block}",
    params: { pers_no, block },
    access: "login",
    summary: "Store one client's settings",
    description:
      `Only in one's own area. \`${BYTES}\` is stored as it is. Text keeps the block's ` +
      "encoding. Other clients' blocks survive byte for byte. The reply has the new `ETag`." +
      ENCODING_RULES,
    requestHeaders: {
      ...IF_MATCH,
      "If-None-Match": "`*` stores it only if there is no such block.",
    },
    body: rawBody,
    consumes: BLOCK_TYPES,
    errors: CHANGE_ERRORS,
    async handler(context) {
      const { request, params, body, replyHeaders } = context;
      const content = await changeInTurn(
        context,
        (stored) => sendsBytes(request) ? body : encodeBlock(params.block, body, stored, show),
      );
      replyHeaders["etag"] = etagOf(content!);
    },
  }),
  route({
    name: "deleteBlock",
    method: "DELETE",
    path: "/{server}/persons/{pers_no}/user-area/{block}",
    params: { pers_no, block },
    access: "login",
    summary: "Remove one client's settings",
    description: "Only in one's own area.",
    requestHeaders: IF_MATCH,
    errors: CHANGE_ERRORS,
    async handler(context) {
      await changeInTurn(context, (stored) => void requireBlock(stored));
    },
  }),
];
