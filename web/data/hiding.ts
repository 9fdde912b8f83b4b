// What the screens that add and list filters need.

import { batch } from "@preact/signals";
import type { Filter, Text } from "../sdk.ts";
import { filtersOf } from "./filters.ts";
import { networkOf } from "./network.ts";
import { positionsOf } from "./reading.ts";
import { textsOf } from "./texts.ts";
import { topOf } from "./threads.ts";
import { unreadOf } from "./unread.ts";
import type { User } from "./user.ts";

/** Where a text's thread starts. With no network, it is the highest text that the device knows of. */
export function startOfThread(
  user: User,
  { text_no, subject }: Text,
): Promise<Pick<Text, "text_no" | "subject">> {
  const top = topOf(user, text_no);
  return networkOf(user).freshOrStored(
    async (options) =>
      (await user.session.readThread({ text_no, root: true, limit: 1 }, options)).texts[0],
    textsOf(user).get(top) ?? { text_no: top, subject },
  );
}

/** Adds a filter, and has the reader leave a text that it hides. Gives a function that undoes it. */
export function hide(user: User, filter: Filter, textNo: number): () => void {
  const { all, inConference } = positionsOf(user);
  const showing = [all, inConference.peek()].filter((it) => it?.current.peek() === textNo);
  const undo = filtersOf(user).add(filter);
  batch(() => showing.forEach((position) => position!.leave()));
  return undo;
}

/** The unread texts that each filter hides. */
export function hiddenUnread(user: User): Map<Filter, number[]> {
  const { judge } = filtersOf(user);
  const lists = [...unreadOf(user).withHidden.value?.values() ?? []];
  const hidden = new Map<Filter, number[]>();
  for (const textNo of new Set(lists.flatMap(({ textNos }) => textNos))) {
    const { filter } = judge(textNo);
    if (filter && !hidden.get(filter)?.push(textNo)) hidden.set(filter, [textNo]);
  }
  return hidden;
}
