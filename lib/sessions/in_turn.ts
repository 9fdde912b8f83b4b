import type { Deadline } from "../util/deadline.ts";
import type { Turns } from "../util/turns.ts";
import { NotStartedError } from "./errors.ts";

/** Runs a request's `work` in its turn. At the deadline it fails, and names what it `waitsFor`. */
export async function inTurn<Key, T>(
  turns: Turns<Key>,
  { key, deadline, waitsFor }: { key: Key; deadline: Deadline; waitsFor: string },
  work: () => Promise<T>,
): Promise<T> {
  const endTurn = await turns.take(key, deadline);
  if (!endTurn) throw new NotStartedError(waitsFor);
  return await work().finally(endTurn);
}
