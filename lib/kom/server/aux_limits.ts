// lyskomd cuts an aux-item that is too long, and drops those of a new text that are too many, without
// a word. No call tells its limits, but the errors of calls that can never succeed do.

import { AUX_TAGS } from "../../api/aux_items.ts";
import { isRefusal, refusalOf, ValueError } from "../../protocol/errors.ts";
import { prepare } from "../../protocol/requests.ts";
import { auxItemFlags, type AuxItemInput } from "../../protocol/types.ts";
import { encodeLatin1 } from "../../util/latin1.ts";
import type { Kom } from "../kom.ts";

const DEFAULT_LENGTH = 16_384;

/** Hardly any server cuts an item this short, so it is sent first and checked afterwards. */
export const SAFE_LENGTH = 48;

function item(tag: number, data: string): AuxItemInput {
  return { tag, flags: auxItemFlags.none, inherit_limit: 0, data: encodeLatin1(data) };
}

/** Tag 0 is never legal, so a call that holds this item changes nothing. */
const ILLEGAL = item(0, "");

/** A probe waits as long as the write that goes with it, which may outlive the request. */
const PATIENT = { patient: true };

/** How many of `count` items the server takes in one call. */
export async function itemsPerCall(kom: Kom, count: number): Promise<number> {
  const probe = prepare("modify-text-info", {
    text_no: 0,
    delete: [],
    add: Array(count).fill(ILLEGAL),
  });
  const refusal = await refusalOf(kom.send(probe, PATIENT));
  return isRefusal(refusal, "long-array") ? refusal.status : count;
}

/**
 * Whether the server is seen to take an item of this length. It checks an item's form after cutting
 * it, and names the first item at fault. This one is well formed only if its last byte is left.
 */
export async function takesLength(kom: Kom, length: number): Promise<boolean> {
  // It keeps one byte more than its limit.
  const data = "1 ".padEnd(length, "a") + "/";
  const probe = prepare("modify-conf-info", {
    conf_no: kom.login.persNo,
    delete: [],
    add: [item(AUX_TAGS["allowed-content-type"], data), ILLEGAL],
  });
  const refusal = await refusalOf(kom.send(probe, PATIENT));
  return isRefusal(refusal, "illegal-aux-item") && refusal.status === 1;
}

/** How many of `length` bytes the server takes in an item, or `undefined` if it does not show. */
export async function lengthTaken(kom: Kom, length: number): Promise<number | undefined> {
  const takes = (bytes: number): Promise<boolean> => kom.batch((step) => takesLength(step, bytes));
  if (await takes(length)) return length;
  if (!await takes(0)) return undefined;
  let taken = 0;
  let refused = length;
  while (refused - taken > 1) {
    const guess = [DEFAULT_LENGTH, DEFAULT_LENGTH + 1, (taken + refused) >> 1]
      .find((bytes) => taken < bytes && bytes < refused)!;
    if (await takes(guess)) taken = guess;
    else refused = guess;
  }
  return taken;
}

/** The error for an item that the server would cut. */
export function tooLong(field: string, limit: number): ValueError {
  return new ValueError(
    field,
    `is over ${limit} bytes, the most that this server takes`,
    "too-long",
  );
}
