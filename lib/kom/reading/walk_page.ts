import type { AuxFilter } from "../../api/aux_items.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { Kom } from "../kom.ts";
import { Allowance, isSmallPage } from "../paging.ts";
import { readTextList } from "../texts/lists.ts";
import { LinkPrefetcher } from "./prefetch.ts";

/** A step finds the next text, moves on without finding one, or reaches the end. */
export type Step = { take(): number } | "moved" | "end";

/** A way through some texts, which can stop after any step and continue from a cursor. */
export interface PagedWalk {
  /** A text that is found but not taken is found again by the next step. */
  step(): Promise<Step>;
  save(): number[];
}

/** Some whole texts, the walk that found them, and its state unless it has ended. */
export interface WalkPage<Walk> {
  texts: Text[];
  walk: Walk;
  rest: number[] | undefined;
}

/** Steps on to the next text or the end, unless the allowance is spent first. */
async function findNext(walk: PagedWalk, allowance: Allowance): Promise<Step> {
  for (;;) {
    const step = await walk.step();
    if (step !== "moved" || !await allowance.allowsMore()) return step;
  }
}

/** Walks until the page is full, or the allowance is spent. */
export async function readWalkPage<Walk extends PagedWalk>(
  kom: Kom,
  start: (links: LinkPrefetcher) => Walk,
  { limit, aux }: { limit: number; aux: AuxFilter },
): Promise<WalkPage<Walk>> {
  const allowance = new Allowance(kom);
  const links = new LinkPrefetcher(kom, allowance, limit);
  const walk = start(links);
  const textNos: number[] = [];
  let stop: "moved" | "end" | undefined;
  while (!stop && textNos.length < limit) {
    const step = await findNext(walk, allowance);
    if (typeof step === "string") stop = step;
    else textNos.push(step.take());
    if (!await allowance.allowsMore()) stop ??= "moved";
  }

  const stats = await Promise.all(textNos.map((textNo) => kom.textStat(textNo)));
  const isSmall = isSmallPage(kom, stats.filter((stat) => stat !== null));
  // Finding one text more tells whether there is another page.
  const finding = Promise.resolve(stop ?? findNext(walk, allowance)).finally(() => links.stop());
  // A large page may take all the memory that is left, so the walk must have stopped before it.
  if (!isSmall) await finding;
  const [beyond, { texts, covered }] = await Promise.all([
    finding,
    readTextList(kom, textNos, "whole", aux),
  ]);
  if (covered === textNos.length) {
    return { texts, walk, rest: beyond === "end" ? undefined : walk.save() };
  }

  // Not all of them fit. The request still has what it fetched, so a shorter walk goes the same way.
  const shorter = start(links);
  for (let taken = 0; taken < covered; await allowance.allowsMore()) {
    const step = await shorter.step();
    if (step === "moved") continue;
    if (step !== "end") step.take();
    taken++;
  }
  return { texts, walk: shorter, rest: shorter.save() };
}
