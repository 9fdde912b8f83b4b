import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { fullTime, shortTime } from "../core/format.ts";

const LOOK_MS = 30_000;

const startOfToday = (): number => new Date().setHours(0, 0, 0, 0);

/** A time of day is shown alone only until midnight. A timer set for then would not count sleep. */
const today = signal(startOfToday());
const look = (): unknown => today.value = startOfToday();
setInterval(look, LOOK_MS);
addEventListener("visibilitychange", look);

/** `at` is a time of the API, or milliseconds. */
export function Time({ at }: { at: string | number }): VNode {
  const date = new Date(at);
  today.value;
  return <time dateTime={date.toISOString()} title={fullTime(date)}>{shortTime(date)}</time>;
}
