import { InputError } from "../api/errors.ts";
import type { Settings } from "../config/settings.ts";
import { type Claim, MEMORY_PER_BYTE, OverBudgetError } from "../util/budget.ts";
import { deadlineIn, withDeadline } from "../util/deadline.ts";
import { TooLargeError, TooSlowError } from "./errors.ts";
import { decodeBody, dropNulls, readJson } from "./json.ts";

/** What a request holds in all, with a body of this size. The operator's limit on bodies always fits. */
export function weighBody(claim: Claim, held: number, size: number): number {
  return Math.min(held + MEMORY_PER_BYTE * size, claim.largest);
}

async function collect(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  { maxBodySize }: Settings,
  onGrowth: (size: number) => void,
): Promise<Uint8Array> {
  // One growing buffer: a body that trickles in would cost far more than its size as many chunks.
  let body = new Uint8Array(0);
  let size = 0;
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      throw new InputError("The body was cut off.");
    });
    if (done) return body.subarray(0, size);
    if (size + value.length > maxBodySize) throw new TooLargeError("body", maxBodySize);
    onGrowth(size + value.length);
    if (size + value.length > body.length) {
      const larger = new Uint8Array(Math.min(Math.max(size * 2, size + value.length), maxBodySize));
      larger.set(body);
      body = larger;
    }
    body.set(value, size);
    size += value.length;
  }
}

/** A request's body, within the budget and the limits on its size and on its time to arrive. */
export async function readBytes(
  request: Request,
  claim: Claim,
  settings: Settings,
): Promise<Uint8Array> {
  const { maxBodySize, bodyTimeout } = settings;
  const declared = Number(request.headers.get("content-length")) || 0;
  if (declared > maxBodySize) throw new TooLargeError("body", maxBodySize);
  const held = claim.size;
  // Until its turn the body stays in the socket. One of no stated length gets what room there is.
  await claim.waitFor(weighBody(claim, held, Math.max(declared, 0)), deadlineIn(bodyTimeout));
  const onGrowth = (size: number): void => {
    const shortage = size > declared && claim.tryResize(weighBody(claim, held, size));
    if (shortage) throw new OverBudgetError(shortage);
  };
  const reader = request.body?.getReader();
  if (!reader) return new Uint8Array(0);
  try {
    const tooSlow = (): Error => new TooSlowError(bodyTimeout);
    return await withDeadline(
      collect(reader, settings, onGrowth),
      deadlineIn(bodyTimeout),
      tooSlow,
    );
  } catch (error) {
    reader.cancel().catch(() => {});
    throw error;
  }
}

/** A body as JSON, whatever its content type says. An empty one is an empty object. */
export function parseBody(bytes: Uint8Array): unknown {
  const text = decodeBody(bytes);
  return (text.trim() === "" ? null : dropNulls(readJson(text).value)) ?? {};
}
