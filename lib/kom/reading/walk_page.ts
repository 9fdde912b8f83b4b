import type { AuxFilter } from "../../api/aux_items.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { Kom } from "../kom.ts";
import { readTextList } from "../texts/lists.ts";
import { Effort } from "./effort.ts";
import { Scouts } from "./scouts.ts";

const LIGHT_TEXTS = 100;
const LIGHT_SHARE_OF_ROOM = 1 / 32;

/** Where a step has got: to the next text, nearer to it, or to the end. */
export type Step = { take(): number } | "nearer" | "end";

/** A way through some texts, which can be broken off after any step and taken up from a cursor. */
export interface PagedWalk {
  /** A text that is found but not taken is found again by the next step. */
  step(): Promise<Step>;
  save(): number[];
}

/** Some whole texts, and the state to go on from unless the walk has ended. */
export interface WalkPage {
  texts: Text[];
  rest: number[] | undefined;
}

/** Steps on to the next text or the end, unless the effort is spent first. */
async function findNext(walk: PagedWalk, effort: Effort): Promise<Step> {
  for (;;) {
    const step = await walk.step();
    if (step !== "nearer" || !await effort.allowsMore()) return step;
  }
}

/** Whether a page leaves so much room that the walk can go on while it is fetched. */
async function isLight(kom: Kom, textNos: number[]): Promise<boolean> {
  if (textNos.length > LIGHT_TEXTS) return false;
  let bytes = 0;
  for (const stat of await Promise.all(textNos.map((textNo) => kom.textStat(textNo)))) {
    bytes += stat!.no_of_chars + (stat!.auxLeftOut ?? 0);
  }
  return bytes < kom.room * LIGHT_SHARE_OF_ROOM;
}

/** Walks until the page is full, by count or by bytes, or the effort is spent. */
export async function readWalkPage(
  kom: Kom,
  start: (scouts: Scouts) => PagedWalk,
  { limit, aux }: { limit: number; aux: AuxFilter },
): Promise<WalkPage> {
  const effort = new Effort(kom);
  const scouts = new Scouts(kom, limit);
  const walk = start(scouts);
  const textNos: number[] = [];
  let stop: "nearer" | "end" | undefined;
  while (!stop && textNos.length < limit) {
    const step = await findNext(walk, effort);
    if (typeof step === "string") stop = step;
    else textNos.push(step.take());
    if (!await effort.allowsMore()) stop ??= "nearer";
  }

  const overlaps = await isLight(kom, textNos);
  // Finding one text more tells whether there is another page.
  const looking = Promise.resolve(stop ?? findNext(walk, effort)).finally(() => scouts.stop());
  if (!overlaps) await looking;
  const [beyond, { texts, covered }] = await Promise.all([
    looking,
    readTextList(kom, textNos, "whole", aux),
  ]);
  if (covered === textNos.length) {
    return { texts, rest: beyond === "end" ? undefined : walk.save() };
  }

  // Not all of them fit. The request still has what it fetched, so a shorter walk goes the same way.
  const shorter = start(scouts);
  for (let taken = 0; taken < covered; await effort.pace()) {
    const step = await shorter.step();
    if (step === "nearer") continue;
    if (step !== "end") step.take();
    taken++;
  }
  return { texts, rest: shorter.save() };
}
