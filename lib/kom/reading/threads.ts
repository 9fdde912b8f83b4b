import type { AuxFilter } from "../../api/aux_items.ts";
import type { ThreadText } from "../../api/shapes/texts.ts";
import { KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader, Cursors } from "../cursors.ts";
import { Allowance } from "../paging.ts";
import { ParentChain } from "./parent_chain.ts";
import { ThreadWalk } from "./thread_walk.ts";
import { readWalkPage } from "./walk_page.ts";

/** A cursor's first number says which way it continues. */
const DOWN = 0;
const UP = 1;

/** Which part of a thread to read. */
export interface ThreadRequest {
  limit: number;
  root: boolean;
  aux: AuxFilter;
  cursor?: string;
}

/** A page of a thread, with the cursors that continue downwards and upwards. */
export interface ThreadPage {
  texts: ThreadText[];
  has_more: boolean;
  next: string | null;
  above: string | null;
}

/** Says whether the top was reached before the allowance was spent. */
async function reachTop(kom: Kom, chain: ParentChain): Promise<boolean> {
  const allowance = new Allowance(kom);
  while (await chain.step()) if (!await allowance.allowsMore()) return false;
  return true;
}

/** A text and all below it, each once. */
export async function readThread(
  kom: Kom,
  cursors: Cursors,
  textNo: number,
  request: ThreadRequest,
): Promise<ThreadPage> {
  const job = `thread ${textNo}`;
  const cursor = cursors.read(kom, job, request.cursor);
  let top: number | CursorReader;
  let above: string | null = null;
  if (cursor?.number(UP) === DOWN) {
    top = cursor;
  } else {
    const chain = cursor ? ParentChain.restore(kom, cursor) : new ParentChain(kom, textNo);
    if (!await kom.textStat(chain.top)) throw KomError.of("no-such-text", chain.top);
    if ((cursor || request.root) && !await reachTop(kom, chain)) {
      above = cursors.write(kom, job, [UP, ...chain.save()]);
    }
    top = chain.top;
  }
  const { texts, walk, rest } = await readWalkPage(
    kom,
    (links) => new ThreadWalk(kom, links, typeof top === "number" ? top : top.copy()),
    request,
  );
  return {
    texts: texts.map((text) => Object.assign(text, { depth: walk.depths.get(text.text_no)! })),
    has_more: rest !== undefined || above !== null,
    next: rest ? cursors.write(kom, job, [DOWN, ...rest]) : null,
    above,
  };
}
