import type { VNode } from "preact";
import { fullTime, shortTime } from "../core/format.ts";

/** `at` is a time of the API, or milliseconds. */
export function Time({ at }: { at: string | number }): VNode {
  const date = new Date(at);
  return <time dateTime={date.toISOString()} title={fullTime(date)}>{shortTime(date)}</time>;
}
