import type { TreeReport } from "../../api/shapes/tree_report.ts";
import { isRefusal, refusalOf } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import type { Cursors } from "../cursors.ts";
import { Allowance } from "../paging.ts";
import { TreeWalk } from "./tree_walk.ts";

/** How many texts are changed in one round trip. */
const TEXTS_AT_ONCE = 256;

/** A page also ends when this many texts wait, since its reply lists them. */
const MAX_WAITING = 10_000;

/** A change to a text and all below it. */
export interface TreeChange {
  /** Says which change it is, so that a cursor continues no other. */
  name: string;
  root: number;
  limit: number;
  cursor?: string;
  apply(kom: Kom, textNo: number): Promise<unknown>;
}

/** Changes each text once, until the limit is reached or the allowance is spent. */
export async function changeTree(
  kom: Kom,
  cursors: Cursors,
  change: TreeChange,
): Promise<TreeReport> {
  const { root } = change;
  const job = `${change.name} ${root}`;
  const walk = new TreeWalk([root], cursors.read(kom, job, change.cursor));
  const { waiting } = walk;
  const allowance = new Allowance(kom);
  const done: number[] = [];
  const refused: TreeReport["refused"] = [];
  let left = change.limit;
  do {
    const textNos = walk.take(Math.min(TEXTS_AT_ONCE, left));
    left -= textNos.length;
    const outcomes = await kom.batch((step) =>
      Promise.all(textNos.map((textNo) =>
        // The status goes first, since the change can take away our right to read it.
        Promise.all([step.textStat(textNo), refusalOf(change.apply(step, textNo))])
      ))
    );
    for (const [at, [stat, refusal]] of outcomes.entries()) {
      const text_no = textNos[at];
      const namesNothing = text_no === root &&
        isRefusal(refusal, "no-such-text", "text-zero", "undefined-conference", "conference-zero");
      if (namesNothing) throw refusal;
      if (!refusal) done.push(text_no);
      else refused.push({ text_no, error_code: refusal.code, error_msg: refusal.message });
      walk.addChildren(text_no, stat);
    }
  } while (waiting.length > 0 && waiting.length < MAX_WAITING && left > 0 && !allowance.isSpent);
  const next = waiting.length > 0 ? cursors.write(kom, job, walk.save()) : null;
  return { done, refused, remaining: waiting, next };
}
