import { deadlineIn, withDeadline } from "../client/deadline.ts";
import type { Settings } from "../config/settings.ts";
import { decodeSaved } from "../kom/charsets.ts";
import { HttpError } from "./errors.ts";
import { dropNulls, readJson } from "./json.ts";

/** The error for a body or a WebSocket message that is over the limit. */
export function tooLarge(what: string, { maxBodySize }: Settings): HttpError {
  return new HttpError(413, `The ${what} is over ${maxBodySize} bytes (--max-body-size).`);
}

async function collect(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  settings: Settings,
): Promise<Uint8Array> {
  // One growing buffer: a body that trickles in would cost far more than its size as many chunks.
  let body = new Uint8Array(0);
  let size = 0;
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      throw new HttpError(400, "The body was cut off.");
    });
    if (done) return body.subarray(0, size);
    if (size + value.length > settings.maxBodySize) throw tooLarge("body", settings);
    if (size + value.length > body.length) {
      const larger = new Uint8Array(Math.max(size * 2, size + value.length));
      larger.set(body);
      body = larger;
    }
    body.set(value, size);
    size += value.length;
  }
}

/** A request's body, within the limits on its size and on its time to arrive. */
export async function readBytes(request: Request, settings: Settings): Promise<Uint8Array> {
  if (Number(request.headers.get("content-length")) > settings.maxBodySize) {
    throw tooLarge("body", settings);
  }
  const reader = request.body?.getReader();
  if (!reader) return new Uint8Array(0);
  const tooSlow = (): Error =>
    new HttpError(408, `The body took over ${settings.bodyTimeout} s to arrive (--body-timeout).`, {
      connection: "close",
    });
  try {
    return await withDeadline(collect(reader, settings), deadlineIn(settings.bodyTimeout), tooSlow);
  } catch (error) {
    reader.cancel().catch(() => {});
    throw error;
  }
}

/** A body as JSON, whatever its content type says. An empty one is an empty object. */
export function parseBody(bytes: Uint8Array): unknown {
  const text = decodeSaved(bytes);
  return (text.trim() === "" ? null : dropNulls(readJson(text).value)) ?? {};
}
