import { setImmediate } from "node:timers";

/** Lets whatever else is ready run first. Long work calls it, so that it holds nobody up. */
export function giveWay(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
