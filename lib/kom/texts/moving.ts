import type { TreeReport } from "../../api/shapes/tree_report.ts";
import { KomError, nullIf } from "../../protocol/errors.ts";
import type { Cursors } from "../cursors.ts";
import type { Kom } from "../kom.ts";
import { setRecipient } from "./links.ts";
import { groupMiscInfo } from "./misc_info.ts";
import { Routing } from "./routing.ts";
import { changeTree } from "./tree_editing.ts";

/** A move of a text, and with `tree` of the texts below it. Without `to`, they are only taken out. */
export interface Move {
  root: number;
  from: number;
  to?: number;
  tree: boolean;
  limit: number;
  cursor?: string;
  /** With privileges raised, only the server knows what is allowed. */
  isPrivileged: boolean;
}

/**
 * Moves the texts that are in `from`. Any other, such as a private answer, stays where it is and is
 * left out of the report. A text is never without both conferences, so a move can be repeated.
 */
export async function moveTexts(kom: Kom, cursors: Cursors, move: Move): Promise<TreeReport> {
  const { root, from, to, isPrivileged } = move;
  const routing = new Routing(kom);
  if (!move.cursor) await kom.call("get-text-stat", { text_no: root });

  const elsewhere = new Set<number>();
  async function apply(step: Kom, text_no: number): Promise<unknown> {
    const stat = await step.textStat(text_no);
    const recipients = stat ? groupMiscInfo(stat).recipients : [];
    const old = recipients.find(({ confNo }) => confNo === from);
    const hasArrived = recipients.some(({ confNo }) => confNo === to);
    if (!old) return hasArrived || elsewhere.add(text_no);
    const remove = (conf_no: number): Promise<unknown> =>
      step.call("sub-recipient", { text_no, conf_no }).catch(nullIf("not-recipient"));
    if (to === undefined || hasArrived) return remove(from);
    // Anyone may add a recipient, so the text would be shown there before the removal is refused.
    const mayRemove = isPrivileged || old.sentBy === kom.login.persNo ||
      await routing.supervises(from) ||
      await routing.supervises(stat!.author);
    if (!mayRemove) throw KomError.of("permission-denied", text_no);
    await setRecipient(step, { text_no, conf_no: to }, old.type);
    return remove(from).catch(async (error) => {
      if (error instanceof KomError) await remove(to);
      throw error;
    });
  }

  const name = `move ${from} ${to}`;
  const report = await changeTree(kom, cursors, {
    ...move,
    limit: move.tree ? move.limit : 1,
    name,
    apply,
  });
  const done = report.done.filter((textNo) => !elsewhere.has(textNo));
  return move.tree ? { ...report, done } : { ...report, done, remaining: [], next: null };
}
