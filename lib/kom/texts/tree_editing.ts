import type { TreeReport } from "../../api/shapes/tree_report.ts";
import { isRefusal, KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo } from "./misc_info.ts";

/** How many texts are changed in one round trip. */
const WAVE = 256;

/** The walk also stops when it knows of this many texts that it has yet to change. */
const MAX_PENDING = 10_000;

/** Makes a change to one text. */
export type TextChange = (kom: Kom, textNo: number) => Promise<unknown>;

async function visit(
  kom: Kom,
  textNo: number,
  change: TextChange,
): Promise<{ children: number[]; refusal: KomError | undefined }> {
  // The status goes first, since the change can take away our right to read it.
  const [stat, refusal] = await Promise.all([
    kom.textStat(textNo),
    change(kom, textNo).then(() => undefined, (error) => {
      if (error instanceof KomError && error.kind !== "login-first") return error;
      throw error;
    }),
  ]);
  return { children: stat ? groupMiscInfo(stat).children.map((link) => link.textNo) : [], refusal };
}

/** Changes a text and all below it, each once, for as many texts and as long as a request may. */
export async function changeTree(
  kom: Kom,
  root: number,
  limit: number,
  change: TextChange,
): Promise<TreeReport> {
  const stopBy = (performance.now() + kom.deadline) / 2;
  const [seen, pending] = [new Set([root]), [root]];
  const done: number[] = [];
  const refused: TreeReport["refused"] = [];
  let left = limit;
  do {
    // The deepest go first, which keeps short the list of what remains.
    const wave = pending.splice(-Math.min(WAVE, left));
    left -= wave.length;
    const outcomes = await kom.batch((step) =>
      Promise.all(wave.map((textNo) => visit(step, textNo, change)))
    );
    for (const [at, { children, refusal }] of outcomes.entries()) {
      const text_no = wave[at];
      const namesNothing = text_no === root &&
        isRefusal(refusal, "no-such-text", "text-zero", "undefined-conference", "conference-zero");
      if (namesNothing) throw refusal;
      if (!refusal) done.push(text_no);
      else refused.push({ text_no, error_code: refusal.code, error_msg: refusal.message });
      for (const child of children) {
        if (!seen.has(child)) pending.push(child);
        seen.add(child);
      }
    }
  } while (
    pending.length > 0 && pending.length < MAX_PENDING && left > 0 && performance.now() < stopBy
  );
  return { done, refused, remaining: pending };
}
