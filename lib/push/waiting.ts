// What messages, letters and comments have in common while they wait for a notification.

import { firstUnread, nullIfClosed, readRangesOf } from "../kom/reading/unread.ts";
import type { PushNotification } from "../sdk/push_notification.ts";
import type { Kom } from "../kom/kom.ts";
import type { TextStat } from "../protocol/types.ts";

/** How many messages, letters or comments wait for one device. The oldest give way. */
export const MAX_WAITING = 100;

/** The next notification, if there turned out to be one, and the way to note that it is dealt with. */
export interface NextNotification {
  notification: PushNotification | undefined;
  settle(): void;
}

/** One kind of news for one device. */
export interface NewsKind {
  readonly isEmpty: boolean;
  /** `allowed` is how many notifications may go now. Nothing changes until `settle` is called. */
  next(kom: Kom, allowed: number): Promise<NextNotification>;
}

/** Whether the person wrote this text, which the server does not say of an anonymous one. */
export type IsOwnText = (textNo: number, stat: TextStat) => Promise<boolean>;

export function pushBounded<T>(items: T[], item: T): void {
  if (items.push(item) > MAX_WAITING) items.shift();
}

/** The oldest alone, if each could have a notification of its own, and otherwise all. */
export function batchOf<T>(waiting: T[], allowed: number): T[] {
  return waiting.slice(0, waiting.length <= allowed ? 1 : undefined);
}

/** Gives a test of whether the person has read a local number in this conference. */
export async function readMarksIn(kom: Kom, confNo: number): Promise<(localNo: number) => boolean> {
  const membership = await readRangesOf(kom, kom.login.persNo, confNo).catch(nullIfClosed);
  return (localNo) => firstUnread(membership?.read_ranges ?? [], localNo) !== localNo;
}
