// Marks texts as read or unread, and tells the person's other sessions.

import { isRefusal } from "../../protocol/errors.ts";
import type { TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { MappedText } from "../texts/maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { childrenOf } from "./links.ts";
import { Guesser } from "./scouts.ts";
import { nullIfClosed } from "./unread.ts";

/** The most texts that one mark-as-read call takes, unless the server has been told otherwise. */
export const MARKING_LIMIT = 128;

const TEXTS_AT_ONCE = 500;
const CALLS_AT_ONCE = 1024;

/** What it costs to remember that a text has been reached. */
const REACHED_WEIGHT = 48;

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
      if (!byConference.has(confNo)) byConference.set(confNo, []);
      byConference.get(confNo)!.push({ text_no, local_no: localNo });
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

/** Marks texts, with `tree` also all below them. It passes by those that cannot be read. */
export async function markTexts(
  kom: Kom,
  textNos: number[],
  { read, tree }: { read: boolean; tree: boolean },
): Promise<void> {
  const reached = new Set(textNos);
  const waiting = [...reached].reverse();
  const reach = (textNo: number): void => {
    if (reached.has(textNo)) return;
    kom.hold(REACHED_WEIGHT);
    reached.add(textNo);
    waiting.push(textNo);
  };
  const markSome = async (kom: Kom): Promise<void> => {
    const stats = new Map<number, TextStat>();
    const guesser = new Guesser(kom, "newer");
    for (let left = TEXTS_AT_ONCE; left > 0 && waiting.length > 0;) {
      const level = waiting.splice(-left).reverse();
      left -= level.length;
      const fetched = await Promise.all(level.map((textNo) => kom.textStat(textNo)));
      for (const [index, stat] of fetched.entries()) {
        if (!stat) continue;
        stats.set(level[index], stat);
        if (tree) childrenOf(stat).forEach(reach);
      }
      const fork = fetched.findLastIndex((stat) => stat && childrenOf(stat).length > 0);
      if (tree && left > 0 && fork >= 0) await guesser.reached(level[fork], fetched[fork]!);
    }
    await markStats(kom, stats, read);
  };
  while (waiting.length > 0) await kom.batch(markSome);
}
