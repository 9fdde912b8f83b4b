// The reading order, as `docs/reading.md` gives it, worked out from the texts on the device.

import type { TextStatus } from "../sdk.ts";

export interface OrderSources {
  /** Each conference's unread texts, oldest first, with the conferences in reading order. */
  lists: number[][];
  isUnread(textNo: number): boolean;
  /** A text that is not on the device counts as having no links, until it has been fetched. */
  textOf(textNo: number): TextStatus | undefined;
}

/** A text's footnotes, and then its comments. */
export function childrenOf(text: TextStatus | undefined): number[] {
  const links = text?.comment_in_list ?? [];
  return ["footnote", "comment"]
    .flatMap((kind) => links.filter(({ type }) => type === kind).map(({ text_no }) => text_no));
}

/** Each unread text once. `first` are the comments to go on with, and `passed` are left out. */
export function* readingOrder(
  { lists, isUnread, textOf }: OrderSources,
  first: number[] = [],
  passed: Iterable<number> = [],
): Generator<number, void> {
  const given = new Set(passed);
  const comments = first.toReversed();
  const isWanted = (textNo: number): boolean => isUnread(textNo) && !given.has(textNo);
  const wantedParents = (textNo: number): number[] =>
    textOf(textNo)?.comment_to_list.map(({ text_no }) => text_no).filter(isWanted) ?? [];

  function give(textNo: number): number {
    given.add(textNo);
    comments.push(...childrenOf(textOf(textNo)).reverse());
    return textNo;
  }

  function* giveComments(): Generator<number, void> {
    for (let textNo; (textNo = comments.pop());) {
      // One that waits for another parent comes up again when that has been given.
      if (isWanted(textNo) && wantedParents(textNo).length === 0) yield give(textNo);
    }
  }

  function highestWanted(textNo: number): number {
    // A set's iterator also visits what is added meanwhile. Links may form a cycle.
    const chain = new Set([textNo]);
    for (const top of chain) {
      textNo = top;
      const parent = wantedParents(top).find((parent) => !chain.has(parent));
      if (parent) chain.add(parent);
    }
    return textNo;
  }

  yield* giveComments();
  for (const list of lists) {
    for (const textNo of list) {
      while (isWanted(textNo)) {
        yield give(highestWanted(textNo));
        yield* giveComments();
      }
    }
  }
}

export function take<Item>(items: Iterable<Item>, count: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}
