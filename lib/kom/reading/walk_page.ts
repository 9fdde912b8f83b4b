import type { AuxFilter } from "../../api/aux_items.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { Kom } from "../kom.ts";
import { readTextList } from "../texts/lists.ts";
import { Effort } from "./effort.ts";
import { Scouts } from "./scouts.ts";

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

/** Walks until the page is full, by count or by bytes, or the effort is spent. */
export async function readWalkPage(
  kom: Kom,
  start: (scouts: Scouts) => PagedWalk,
  { limit, aux }: { limit: number; aux: AuxFilter },
): Promise<WalkPage> {
  const effort = new Effort(kom);
  const scouts = new Scouts(kom, limit);
  const textNos: number[] = [];
  let walk = start(scouts);
  let step: Step;
  do {
    step = await walk.step();
    if (step === "nearer") continue;
    // Finding one text more tells whether there is another page.
    if (step === "end" || textNos.length === limit) break;
    textNos.push(step.take());
  } while (await effort.allowsMore());
  scouts.stop();

  const { texts, covered } = await readTextList(kom, textNos, "whole", aux);
  if (covered === textNos.length) return { texts, rest: step === "end" ? undefined : walk.save() };
  // Not all of them fit. The request still has what it fetched, so a shorter walk goes the same way.
  walk = start(scouts);
  for (let taken = 0; taken < covered; await effort.allowsMore()) {
    const again = await walk.step();
    if (again === "end") break;
    if (again === "nearer") continue;
    again.take();
    taken++;
  }
  return { texts, rest: walk.save() };
}
