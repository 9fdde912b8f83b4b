// A server that has crashed, or been restored from a backup, gives old numbers to new texts. So a
// number that is held while the server may restart is held together with a time.

import type { Kom } from "../kom/kom.ts";
import type { TextStat } from "../protocol/types.ts";

/** A text's number and its creation time, or a moment and the server's highest text number then. */
export interface ServerPoint {
  textNo: number;
  /** By the server's clock, in milliseconds since 1970. It counts whole seconds. */
  time: number;
}

export function pointOf(textNo: number, stat: TextStat): ServerPoint {
  return { textNo, time: stat.creation_time.getTime() };
}

export function isSamePoint(a: ServerPoint, b: ServerPoint): boolean {
  return a.textNo === b.textNo && a.time === b.time;
}

/** Within one second the number decides, and after a restore the time does. */
export function isAfter(point: ServerPoint, earlier: ServerPoint): boolean {
  return point.textNo > earlier.textNo || point.time > earlier.time;
}

/** The first point that neither of these is after. */
export function latestOf(a: ServerPoint, b: ServerPoint): ServerPoint {
  return { textNo: Math.max(a.textNo, b.textNo), time: Math.max(a.time, b.time) };
}

/** No text that exists now is after this point, and every later one is. */
export async function pointNow(kom: Kom): Promise<ServerPoint> {
  const [unused, time] = await Promise.all([
    kom.call("first-unused-text-no", {}),
    kom.call("get-time", {}),
  ]);
  return { textNo: unused - 1, time: time.getTime() };
}
