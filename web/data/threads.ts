// Threads, from the server and from the texts on the device.

import { isRefusal } from "../core/errors.ts";
import type { ListPage } from "../core/loading.ts";
import type { ThreadText } from "../sdk.ts";
import { networkOf, ONCE } from "./network.ts";
import { childrenOf } from "./order.ts";
import { textsOf } from "./texts.ts";
import type { User } from "./user.ts";

const PAGE = 100;

/** A text's first parent. One that has been deleted still holds its comments together. */
function firstParentOf(user: User, textNo: number): number | undefined {
  const texts = textsOf(user);
  const { text, formerParent = 0 } = texts.held.get(textNo) ?? {};
  return text?.comment_to_list[0]?.text_no ??
    (texts.get(formerParent) ? undefined : formerParent || undefined);
}

/** The number of the highest text above this one that the device knows of. */
export function topOf(user: User, textNo: number): number {
  // A set's iterator also visits what is added meanwhile. Links may form a cycle.
  const chain = new Set([textNo]);
  for (const each of chain) chain.add(firstParentOf(user, each) ?? each);
  return [...chain].at(-1)!;
}

/** The depth of a text and of each below it that the device knows of, in reading order. */
function depthsBelow(user: User, top: number): Map<number, number> {
  const texts = textsOf(user);
  const linked = new Map<number | undefined, number[]>();
  for (const textNo of texts.held.rows.keys()) {
    const parent = firstParentOf(user, textNo);
    if (parent) linked.set(parent, [...linked.get(parent) ?? [], textNo]);
  }
  const depths = new Map<number, number>();
  for (const waiting = [[top, 0]]; waiting.length > 0;) {
    const [textNo, depth] = waiting.pop()!;
    if (depths.has(textNo)) continue;
    depths.set(textNo, depth);
    const children = [...childrenOf(texts.get(textNo)), ...linked.get(textNo) ?? []];
    for (const child of children.reverse()) waiting.push([child, depth + 1]);
  }
  return depths;
}

export const heldBelow = (user: User, top: number): number[] => [...depthsBelow(user, top).keys()];

/** As much of a text's thread as is on the device. */
export function heldThread(user: User, textNo: number): ThreadText[] {
  return [...depthsBelow(user, topOf(user, textNo))].flatMap(([each, depth]) => {
    const text = textsOf(user).get(each);
    return text ? { ...text, depth } : [];
  });
}

/**
 * Fetches the pages of the thread that a text is in. If that text is further down than the first
 * page reaches, the thread is given from it instead, and `onCut` is told where the thread starts.
 */
export function threadPages(
  user: User,
  sought: number,
  onCut: (start: number) => void,
): (cursor: string | undefined) => Promise<ListPage<ThreadText>> {
  let query = { text_no: sought, root: true, limit: PAGE };
  let known: number[] | undefined;
  const texts = textsOf(user);
  const read = (cursor?: string) =>
    user.session.readThread({ ...query, cursor }, ONCE).catch(networkOf(user).noteFailure);

  async function firstPage(): Promise<{ texts: ThreadText[]; next: string | null }> {
    try {
      return await read();
    } catch (error) {
      if (!isRefusal(error, "NoSuchText")) throw error;
      texts.forget([query.text_no], "unreachable");
      // Any text in the thread leads to it, so it outlives the one that was sought.
      const other = known?.shift();
      if (!other) throw error;
      query = { ...query, text_no: other };
      return firstPage();
    }
  }

  return async (cursor) => {
    let page = await (cursor ? read(cursor) : firstPage());
    if (!known && page.texts.length > 0 && !page.texts.some((text) => text.text_no === sought)) {
      onCut(page.texts[0].text_no);
      query = { ...query, root: false };
      page = await firstPage();
    }
    const textNos = page.texts.map((text) => text.text_no);
    if (!cursor) known = textNos;
    texts.noteOpened(textNos);
    texts.keep(page.texts);
    return { items: page.texts, next: page.next };
  };
}
