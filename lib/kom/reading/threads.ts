import type { AuxFilter } from "../../api/aux_items.ts";
import type { ThreadText } from "../../api/shapes/texts.ts";
import { KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";
import { Climb } from "./climb.ts";
import { CursorReader, writeCursor } from "./cursor.ts";
import { Effort } from "./effort.ts";
import type { Scouts } from "./scouts.ts";
import { ThreadWalk } from "./thread_walk.ts";
import { readWalkPage } from "./walk_page.ts";

/** A cursor's first number says which way it goes on. */
const [DOWN, UP] = [0, 1];

/** Which part of a thread to read. */
export interface ThreadRequest {
  limit: number;
  root: boolean;
  aux: AuxFilter;
  cursor?: string;
}

/** A page of a thread, with the cursors that go on downwards and upwards. */
export interface ThreadPage {
  texts: ThreadText[];
  has_more: boolean;
  next: string | null;
  above: string | null;
}

/** Says whether the top was reached before the effort was spent. */
async function climbToTop(kom: Kom, climb: Climb): Promise<boolean> {
  const effort = new Effort(kom);
  while (await climb.step()) if (!await effort.allowsMore()) return false;
  return true;
}

/** A text and all below it, each once. */
export async function readThread(
  kom: Kom,
  server: string,
  textNo: number,
  request: ThreadRequest,
): Promise<ThreadPage> {
  const scope = `thread ${server} ${kom.login.persNo} ${textNo}`;
  const resume = (): { way?: number; state?: CursorReader } => {
    if (request.cursor === undefined) return {};
    const state = new CursorReader(scope, request.cursor);
    return { way: state.number(UP), state };
  };
  const { way, state } = resume();
  let top: number | undefined;
  let above: string | null = null;
  if (way !== DOWN) {
    const climb = state ? Climb.restore(kom, state) : new Climb(kom, textNo);
    if (!await kom.textStat(climb.at)) throw KomError.of("no-such-text", climb.at);
    if ((state || request.root) && !await climbToTop(kom, climb)) {
      above = writeCursor(scope, [UP, ...climb.save()]);
    }
    top = climb.at;
  }
  let walk: ThreadWalk;
  const start = (scouts: Scouts): ThreadWalk =>
    walk = new ThreadWalk(kom, scouts, top ?? resume().state!);
  const { texts, rest } = await readWalkPage(kom, start, request);
  return {
    texts: texts.map((text) => ({ ...text, depth: walk.depths.get(text.text_no)! })),
    has_more: rest !== undefined || above !== null,
    next: rest ? writeCursor(scope, [DOWN, ...rest]) : null,
    above,
  };
}
