import { Buffer } from "node:buffer";
import type { Settings } from "../../config/settings.ts";
import { OverBudgetError } from "../../util/budget.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import { CONNECTION_HEADER, type Exchange } from "../exchange.ts";
import { acceptsGzip, gzip, isCompressible, LEAST_COMPRESSED } from "./compress.ts";
import { freshCopy, gzippedTag, rangeOf, tagOf } from "./conditional.ts";
import { Asset, Content } from "./content.ts";
import { encodeInPieces } from "./encode.ts";
import { outflow, sizeOf } from "./outflow.ts";
import { addVary } from "./vary.ts";

/** The socket takes a reply of this size at once, so it need not be counted or timed. */
const SMALL_REPLY = 16 * 1024;

/** A request that has come to hold this much may have a reply that takes long to write. */
const LARGE_CLAIM = 512 * 1024;

const SECRET_HEADER = CONNECTION_HEADER.toLowerCase();

type Reply = Response | Promise<Response>;

/** Makes a handler's result into a reply. A large one takes the request's claim with it. */
export function respond(
  exchange: Exchange,
  status: number,
  result: unknown,
  settings: Settings,
): Reply {
  const { request, replyHeaders: headers, claim } = exchange;
  if (result === undefined) return new Response(null, { status, headers });
  if (result instanceof Content) return respondWithContent(exchange, status, result, settings);
  headers["content-type"] = "application/json";
  if (claim && claim.size > LARGE_CLAIM) {
    return encodeInPieces(result).then((pieces) => offerJson(exchange, status, pieces, settings));
  }
  const json = JSON.stringify(result);
  const goesAsItIs = request.method !== "HEAD" &&
    (json.length < LEAST_COMPRESSED ||
      json.length <= SMALL_REPLY && !choosesGzip(exchange) && !wantsTag(request));
  return goesAsItIs
    ? jsonResponse(json, status, headers)
    : offerJson(exchange, status, [encodeUtf8(json)], settings);
}

/** A tag costs a hash of the reply, so JSON gets one only for a client that has a use for it. */
const wantsTag = ({ method, headers }: Request): boolean =>
  method === "GET" && headers.has("if-none-match");

function offerJson(
  exchange: Exchange,
  status: number,
  pieces: Uint8Array[],
  settings: Settings,
): Reply {
  const { request, replyHeaders: headers } = exchange;
  if (status !== 200 || !wantsTag(request)) return offer(exchange, status, pieces, settings);
  const tag = `W/${tagOf("application/json", Buffer.concat(pieces))}`;
  const copy = freshCopy(request, tag);
  headers["etag"] = copy ?? tag;
  return copy
    ? new Response(null, { status: 304, headers })
    : offer(exchange, status, pieces, settings);
}

/** Deno is slower if the constructor gets any header but the content type, by 5% of a read. */
function jsonResponse(json: string, status: number, headers: Record<string, string>): Response {
  const response = new Response(json, { status, headers: { "content-type": "application/json" } });
  for (const name in headers) {
    if (name !== "content-type") response.headers.append(name, headers[name]);
  }
  return response;
}

function respondWithContent(
  exchange: Exchange,
  status: number,
  content: Content,
  settings: Settings,
): Reply {
  const { request, replyHeaders: headers, route } = exchange;
  const { type, body } = content;
  Object.assign(headers, { "content-type": type, "x-content-type-options": "nosniff" });
  // A stream is never compressed, since that would hold events back.
  if (body instanceof ReadableStream) {
    if (request.method === "HEAD") body.cancel();
    return new Response(request.method === "HEAD" ? null : body, { status, headers });
  }
  const bytes = typeof body === "string" ? encodeUtf8(body) : body;
  if (!route?.conditional) return offer(exchange, status, [bytes], settings);

  const asset = content instanceof Asset ? content : undefined;
  const tag = asset?.tag ?? tagOf(type, bytes);
  const copy = freshCopy(request, tag);
  Object.assign(headers, { "etag": copy ?? tag, "accept-ranges": "bytes" });
  addVary(headers, "Accept-Encoding");
  if (copy) return new Response(null, { status: 304, headers });
  const range = rangeOf(request, tag, bytes.length);
  if (!range) return offer(exchange, status, [bytes], settings, asset);
  headers["content-range"] = `bytes ${range.start}-${range.end}/${bytes.length}`;
  return send(exchange, 206, [bytes.subarray(range.start, range.end + 1)], settings);
}

/** Whether a reply that is large enough is to be compressed. */
function choosesGzip({ request, replyHeaders: headers, route }: Exchange): boolean {
  // A size could give a secret away, and a tag that a handler has set must come back as it is.
  const hasOwnTag = headers["etag"]?.startsWith('"') && !route?.conditional;
  if (SECRET_HEADER in headers || hasOwnTag) return false;
  if (!isCompressible(headers["content-type"])) return false;
  addVary(headers, "Accept-Encoding");
  return acceptsGzip(request);
}

/** Sends the pieces, compressed if that helps. */
function offer(
  exchange: Exchange,
  status: number,
  pieces: Uint8Array[],
  settings: Settings,
  asset?: Asset,
): Reply {
  const headers = exchange.replyHeaders;
  if (sizeOf(pieces) < LEAST_COMPRESSED || !choosesGzip(exchange)) {
    return send(exchange, status, pieces, settings);
  }
  headers["content-encoding"] = "gzip";
  if (headers["etag"]) headers["etag"] = gzippedTag(headers["etag"]);
  if (asset) return send(exchange, status, [asset.gzipped], settings);
  return gzip(pieces).then((gzipped) => send(exchange, status, gzipped, settings));
}

function send(
  exchange: Exchange,
  status: number,
  pieces: Uint8Array[],
  { bodyTimeout }: Settings,
): Response {
  const { request, replyHeaders, claim, route } = exchange;
  const size = sizeOf(pieces);
  const headers = { ...replyHeaders, "content-length": String(size) };
  if (request.method === "HEAD") return new Response(null, { status, headers });
  if (!claim || size <= SMALL_REPLY) {
    return new Response((pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)) as BodyInit, {
      status,
      headers,
    });
  }
  // Anyone can ask for what needs no session, and nothing has made room for it yet.
  const shortage = route?.access === "none" && claim.tryResize(Math.min(size, claim.largest));
  if (shortage) throw new OverBudgetError(shortage);
  exchange.claim = undefined;
  return new Response(outflow(pieces, claim, bodyTimeout), { status, headers });
}
