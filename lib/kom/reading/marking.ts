// Marks texts as read or unread, and tells the person's other sessions.

import { isRefusal } from "../../protocol/errors.ts";
import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { Cursors } from "../cursors.ts";
import { Allowance } from "../paging.ts";
import type { MappedText } from "../text_maps.ts";
import { childrenOf, groupMiscInfo } from "../texts/misc_info.ts";
import { TreeWalk } from "../texts/tree_walk.ts";
import { NeighbourPrefetcher } from "./prefetch.ts";
import { nullIfClosed } from "./unread.ts";

/** The most texts that one mark-as-read call takes, unless the server has been told otherwise. */
export const MARKING_LIMIT = 128;

const TEXTS_AT_ONCE = 500;
const CALLS_AT_ONCE = 1024;

/** Some texts in one conference, which one call marks. */
interface Marking {
  conf_no: number;
  texts: MappedText[];
}

function inChunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from(
    { length: Math.ceil(items.length / size) },
    (_, index) => items.slice(index * size, (index + 1) * size),
  );
}

function planMarkings(stats: Map<number, TextStat>, read: boolean): Marking[] {
  const byConference = new Map<number, MappedText[]>();
  for (const [text_no, stat] of stats) {
    for (const { confNo, localNo } of groupMiscInfo(stat).recipients) {
      byConference.getOrInsert(confNo, []).push({ text_no, local_no: localNo });
    }
  }
  return [...byConference].flatMap(([conf_no, all]) =>
    inChunks(all, read ? MARKING_LIMIT : 1).map((texts) => ({ conf_no, texts }))
  );
}

async function markAsRead(kom: Kom, conf_no: number, local_nos: number[]): Promise<void> {
  try {
    await kom.call("mark-as-read", { conf_no, local_nos });
  } catch (error) {
    if (!isRefusal(error, "long-array") || local_nos.length === 1) throw error;
    const halves = inChunks(local_nos, Math.ceil(local_nos.length / 2));
    await Promise.all(halves.map((half) => markAsRead(kom, conf_no, half)));
  }
}

/** Marks texts in each of their conferences where the person is a member. */
async function markStats(kom: Kom, stats: Map<number, TextStat>, read: boolean): Promise<void> {
  const marked = new Set<number>();
  const mark = async (kom: Kom, { conf_no, texts }: Marking): Promise<void> => {
    await (read
      ? markAsRead(kom, conf_no, texts.map(({ local_no }) => local_no))
      : kom.call("mark-as-unread", { conf_no, local_no: texts[0].local_no }));
    for (const { text_no } of texts) marked.add(text_no);
  };
  try {
    for (const wave of inChunks(planMarkings(stats, read), CALLS_AT_ONCE)) {
      await kom.batch((kom) =>
        Promise.all(wave.map((each) => mark(kom, each).catch(nullIfClosed)))
      );
    }
  } finally {
    const text_nos = [...stats.keys()].filter((textNo) => marked.has(textNo));
    if (text_nos.length > 0) kom.announce("read-marking", { text_nos, read });
  }
}

/** Marks one text, which must exist. */
export async function markText(kom: Kom, text_no: number, read: boolean): Promise<void> {
  await markStats(kom, new Map([[text_no, await kom.call("get-text-stat", { text_no })]]), read);
}

/** Takes the walk's next texts, one level of the tree at a time, and gives the readable ones' statuses. */
async function takeStats(
  kom: Kom,
  walk: TreeWalk,
  allowance: Allowance,
  tree: boolean,
): Promise<Map<number, TextStat>> {
  const stats = new Map<number, TextStat>();
  const neighbours = new NeighbourPrefetcher(kom, "newer");
  let left = TEXTS_AT_ONCE;
  for (;;) {
    const level = walk.take(left);
    left -= level.length;
    const fetched = await Promise.all(level.map((textNo) => kom.textStat(textNo)));
    for (const [at, stat] of fetched.entries()) {
      if (stat) stats.set(level[at], stat);
      if (tree) walk.addChildren(level[at], stat);
    }
    if (left === 0 || walk.waiting.length === 0 || allowance.isSpent) return stats;
    const fork = fetched.findLastIndex((stat) => stat && childrenOf(stat).length > 0);
    if (fork >= 0) await neighbours.reached(level[fork], fetched[fork]!);
  }
}

/** Which texts to mark, and how. */
export interface MarkingRequest {
  text_nos: number[];
  read: boolean;
  /** Also all below them. */
  tree: boolean;
  cursor?: string;
}

/** Marks the texts that can be read. Gives a cursor if a tree was too large to finish. */
export async function markTexts(
  kom: Kom,
  cursors: Cursors,
  { text_nos, read, tree, cursor }: MarkingRequest,
): Promise<string | undefined> {
  const job = `mark ${read} ${tree} ${text_nos}`;
  const walk = new TreeWalk(text_nos, cursors.read(kom, job, cursor));
  const allowance = new Allowance(kom);
  do {
    await kom.batch(async (step) =>
      markStats(step, await takeStats(step, walk, allowance, tree), read)
    );
    if (walk.waiting.length === 0) return undefined;
  } while (!tree || !allowance.isSpent);
  return cursors.write(kom, job, walk.save());
}
