// The reading order. A cursor holds the walk's whole state, and every bound on that state holds
// within a page too, so small pages add up to exactly what a large one gives.

import type { AuxFilter } from "../../api/aux_items.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { Membership, TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import { Climb } from "./climb.ts";
import { CursorReader, writeCursor } from "./cursor.ts";
import { expectPage } from "./effort.ts";
import { childrenOf, parentsOf } from "./links.ts";
import { Progress } from "./progress.ts";
import type { Leads, Scouts } from "./scouts.ts";
import { readingList, readRangesOf } from "./unread.ts";
import { UnreadQueue } from "./unread_queue.ts";
import { type PagedWalk, readWalkPage, type Step } from "./walk_page.ts";

/** Comments that are put off beyond this many come in their conference's own order. */
const MOST_PUT_OFF = 256;

/** How large the progress may grow by following comments, and by putting parents first. */
const ROOM_FOR_COMMENTS = 2400;
const ROOM_FOR_PARENTS = 3900;

/** What one request's walks have in common. */
interface Ground {
  kom: Kom;
  active: Membership[];
  queue: UnreadQueue;
  /** The first text number that was unused when the first page was read. */
  horizon: number;
  /** The comments to start with, where there is no cursor. */
  putOff: number[];
}

class UnreadWalk implements PagedWalk {
  readonly #ground: Ground;
  readonly #scouts: Scouts;
  readonly #progress: Progress;
  /** Comments to the texts that have been given. The next is last. */
  #putOff: number[];
  /** From the text at the front, to the unread text that must come first. */
  #climb: Climb | undefined;
  #index = 0;

  constructor(ground: Ground, scouts: Scouts, cursor: CursorReader | undefined) {
    this.#ground = ground;
    this.#scouts = scouts;
    this.#progress = new Progress(ground.active, cursor);
    this.#putOff = cursor?.list(MOST_PUT_OFF, () => cursor.number()) ?? [...ground.putOff];
    if (cursor?.number(1)) this.#climb = Climb.restore(ground.kom, cursor);
    scouts.send(this.#putOff.toReversed(), this.#leads);
  }

  get putOff(): number[] {
    return [...this.#putOff];
  }

  save(): number[] {
    return [
      this.#ground.horizon,
      ...this.#progress.save(),
      this.#putOff.length,
      ...this.#putOff,
      ...this.#climb ? [1, ...this.#climb.save()] : [0],
    ];
  }

  step(): Promise<Step> {
    if (this.#climb) return this.#stepUp(this.#climb);
    return this.#putOff.length > 0 ? this.#stepDown() : this.#stepForward();
  }

  readonly #awaits = (textNo: number, stat: TextStat | null): stat is TextStat =>
    stat !== null && textNo < this.#ground.horizon && this.#progress.awaits(stat);

  readonly #leads: Leads = (textNo, stat) =>
    this.#awaits(textNo, stat) ? [...parentsOf(stat), ...childrenOf(stat)] : [];

  async #stepForward(): Promise<Step> {
    const { kom, queue } = this.#ground;
    if (this.#index === queue.entries.length) {
      await queue.extend((textNos) => this.#scouts.send(textNos, this.#leads));
    }
    const entry = queue.entries[this.#index];
    if (!entry) return "end";
    const { textNo, membership, localNo } = entry;
    if (this.#awaits(textNo, await kom.textStat(textNo))) {
      this.#progress.moveTo(entry);
      this.#climb = new Climb(kom, textNo);
    } else {
      if (!this.#progress.isBehind(entry)) {
        this.#progress.moveTo({ membership, localNo: localNo + 1 });
      }
      this.#index++;
    }
    return "nearer";
  }

  async #stepUp(climb: Climb): Promise<Step> {
    const stat = await this.#ground.kom.textStat(climb.at);
    if (!this.#awaits(climb.at, stat)) {
      this.#climb = undefined;
      return "nearer";
    }
    if (this.#progress.size < ROOM_FOR_PARENTS && await climb.step(this.#awaits)) return "nearer";
    return this.#found(climb.at, stat);
  }

  async #stepDown(): Promise<Step> {
    const textNo = this.#putOff.at(-1)!;
    const stat = await this.#ground.kom.textStat(textNo);
    // One that waits for another parent comes up again when that has been given.
    if (
      this.#awaits(textNo, stat) && this.#progress.size < ROOM_FOR_COMMENTS &&
      !await this.#awaitsParentOf(stat)
    ) return this.#found(textNo, stat);
    this.#putOff.pop();
    return "nearer";
  }

  async #awaitsParentOf(stat: TextStat): Promise<boolean> {
    const parents = parentsOf(stat);
    const stats = await Promise.all(parents.map((textNo) => this.#ground.kom.textStat(textNo)));
    return parents.some((textNo, index) => this.#awaits(textNo, stats[index]));
  }

  #found(textNo: number, stat: TextStat): Step {
    const take = (): number => {
      if (this.#climb) this.#climb = undefined;
      else this.#putOff.pop();
      this.#progress.give(stat);
      const children = childrenOf(stat);
      this.#scouts.send(children, this.#leads);
      this.#putOff = [...this.#putOff, ...children.toReversed()].slice(-MOST_PUT_OFF);
      return textNo;
    };
    return { take };
  }
}

/** Which unread texts to read. */
export interface UnreadRequest {
  limit: number;
  aux: AuxFilter;
  conf_no?: number;
  cursor?: string;
}

/** The logged-in person's next unread texts, whole, in reading order. Marks nothing. */
export async function readNextUnread(
  kom: Kom,
  server: string,
  request: UnreadRequest,
): Promise<{ texts: Text[]; has_more: boolean; next: string | null }> {
  const { conf_no, cursor, limit } = request;
  const { persNo } = kom.login;
  const scope = `unread ${server} ${persNo} ${conf_no}`;
  const resume = (): { horizon?: number; state?: CursorReader } => {
    if (cursor === undefined) return {};
    const state = new CursorReader(scope, cursor);
    return { horizon: state.number(), state };
  };
  const saved = resume();
  expectPage(kom, limit);
  // A client that marks a page and asks again, with no cursor, goes on in the thread that it was in.
  const { login } = kom;
  const last = cursor === undefined && login.lastUnreadPage?.scope === scope
    ? login.lastUnreadPage
    : undefined;
  const [lastStat, horizon, { active, listed }] = await Promise.all([
    last && kom.textStat(last.lastTextNo),
    saved.horizon ?? kom.call("first-unused-text-no", {}),
    conf_no === undefined
      ? readingList(kom)
      : readRangesOf(kom, persNo, conf_no).then((only) => ({ active: [only], listed: [only] })),
  ]);
  const progress = new Progress(active, saved.state);
  const putOff = (lastStat && progress.awaits(lastStat) ? last?.before : last?.after) ?? [];
  const queue = new UnreadQueue(kom, listed, progress, limit + 1);
  let walk!: UnreadWalk;
  const start = (scouts: Scouts): PagedWalk =>
    walk = new UnreadWalk({ kom, active, queue, horizon, putOff }, scouts, resume().state);
  const { texts, rest } = await readWalkPage(kom, start, request);
  if (cursor === undefined) {
    const lastTextNo = texts.at(-1)?.text_no;
    login.lastUnreadPage = lastTextNo === undefined
      ? undefined
      : { scope, lastTextNo, before: putOff, after: walk.putOff };
  }
  return { texts, has_more: rest !== undefined, next: rest ? writeCursor(scope, rest) : null };
}
