import type { Settings } from "../../config/settings.ts";
import { OverBudgetError } from "../../util/budget.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import type { Exchange } from "../exchange.ts";
import { Content } from "../route.ts";
import { encodeInPieces } from "./encode.ts";
import { outflow, sizeOf } from "./outflow.ts";

/** The socket takes a reply of this size at once, so it need not be counted or timed. */
const SMALL_REPLY = 16 * 1024;

/** A request that has come to hold this much may have a reply that takes long to write. */
const LARGE_CLAIM = 512 * 1024;

/** Makes a handler's result into a reply. A large one takes the request's claim with it. */
export function respond(
  exchange: Exchange,
  status: number,
  result: unknown,
  settings: Settings,
): Response | Promise<Response> {
  const { request, replyHeaders: headers, claim } = exchange;
  if (result === undefined) return new Response(null, { status, headers });
  if (result instanceof Content) headers["x-content-type-options"] = "nosniff";
  headers["content-type"] = result instanceof Content ? result.type : "application/json";
  if (!(result instanceof Content) && claim && claim.size > LARGE_CLAIM) {
    return encodeInPieces(result).then((pieces) => respondWith(exchange, status, pieces, settings));
  }
  const body = result instanceof Content ? result.body : JSON.stringify(result);
  if (body instanceof ReadableStream) {
    if (request.method === "HEAD") body.cancel();
    return new Response(request.method === "HEAD" ? null : body, { status, headers });
  }
  if (body.length <= SMALL_REPLY && request.method !== "HEAD") {
    return new Response(body as BodyInit, { status, headers });
  }
  return respondWith(
    exchange,
    status,
    [typeof body === "string" ? encodeUtf8(body) : body],
    settings,
  );
}

function respondWith(
  exchange: Exchange,
  status: number,
  pieces: Uint8Array[],
  { bodyTimeout }: Settings,
): Response {
  const { request, replyHeaders, claim, route } = exchange;
  const size = sizeOf(pieces);
  const headers = { ...replyHeaders, "content-length": String(size) };
  if (request.method === "HEAD") return new Response(null, { status, headers });
  if (!claim) return new Response(new Blob(pieces as BlobPart[]), { status, headers });
  // Anyone can ask for what needs no session, and nothing has made room for it yet.
  const shortage = route?.access === "none" && claim.tryResize(Math.min(size, claim.largest));
  if (shortage) throw new OverBudgetError(shortage);
  exchange.claim = undefined;
  return new Response(outflow(pieces, claim, bodyTimeout), { status, headers });
}
