// The reading order. A cursor holds the walk's whole state, so small pages add up to exactly what
// a large one gives.

import type { AuxFilter } from "../../api/aux_items.ts";
import type { Text } from "../../api/shapes/texts.ts";
import type { Membership, TextStat } from "../../protocol/types.ts";
import type { Kom } from "../kom.ts";
import type { CursorReader, Cursors } from "../cursors.ts";
import type { Login } from "../login.ts";
import { childrenOf, parentsOf } from "../texts/misc_info.ts";
import { ParentChain } from "./parent_chain.ts";
import type { LinkPrefetcher, LinksToFollow } from "./prefetch.ts";
import { ReadingProgress } from "./progress.ts";
import { readingList, readRangesOf } from "./unread.ts";
import { UnreadQueue } from "./unread_queue.ts";
import { type PagedWalk, readWalkPage, type Step } from "./walk_page.ts";

/** How many waiting comments are fetched at once, and how many a session remembers. */
const NEAREST_COMMENTS = 256;

/** What one request's walks have in common. */
interface UnreadContext {
  kom: Kom;
  active: Membership[];
  queue: UnreadQueue;
  /** The first text number that was unused when the first page was read. */
  firstNewText: number;
  /** The comments to start with, where there is no cursor. */
  comments: number[];
}

class UnreadWalk implements PagedWalk {
  /** Comments to the texts that have been given. The next is last. */
  readonly comments: number[];
  readonly #context: UnreadContext;
  readonly #links: LinkPrefetcher;
  readonly #progress: ReadingProgress;
  /** From the queue's next text, to the unread ancestor that must come first. */
  #chain: ParentChain | undefined;
  #index = 0;

  constructor(context: UnreadContext, links: LinkPrefetcher, cursor: CursorReader | undefined) {
    this.#context = context;
    this.#links = links;
    this.#progress = new ReadingProgress(context.active, cursor);
    this.comments = cursor?.numbers() ?? [...context.comments];
    if (cursor?.number(1)) this.#chain = ParentChain.restore(context.kom, cursor);
    this.#prefetchComments();
  }

  save(): number[] {
    return [
      this.#context.firstNewText,
      ...this.#progress.save(),
      this.comments.length,
      ...this.comments,
      ...this.#chain ? [1, ...this.#chain.save()] : [0],
    ];
  }

  step(): Promise<Step> {
    if (this.#chain) return this.#stepUp(this.#chain);
    return this.comments.length > 0 ? this.#stepDown() : this.#stepForward();
  }

  readonly #isWanted = (textNo: number, stat: TextStat | null): stat is TextStat =>
    stat !== null && textNo < this.#context.firstNewText && this.#progress.isWanted(stat);

  readonly #follow: LinksToFollow = (textNo, stat) =>
    this.#isWanted(textNo, stat) ? [...parentsOf(stat), ...childrenOf(stat)] : [];

  #prefetchComments(): void {
    this.#links.add(this.comments.slice(-NEAREST_COMMENTS).reverse(), this.#follow);
  }

  async #stepForward(): Promise<Step> {
    const { kom, queue } = this.#context;
    if (this.#index === queue.entries.length) {
      await queue.extend((textNos) => this.#links.add(textNos, this.#follow));
    }
    const entry = queue.entries[this.#index];
    if (!entry) return "end";
    const { textNo, membership, localNo } = entry;
    if (this.#isWanted(textNo, await kom.textStat(textNo))) {
      this.#progress.moveTo(entry);
      this.#chain = new ParentChain(kom, textNo);
    } else {
      if (!this.#progress.isBehind(entry)) {
        this.#progress.moveTo({ membership, localNo: localNo + 1 });
      }
      this.#index++;
    }
    return "moved";
  }

  async #stepUp(chain: ParentChain): Promise<Step> {
    const stat = await this.#context.kom.textStat(chain.top);
    if (!this.#isWanted(chain.top, stat)) {
      this.#chain = undefined;
      return "moved";
    }
    return await chain.step(this.#isWanted) ? "moved" : this.#found(chain.top, stat);
  }

  async #stepDown(): Promise<Step> {
    const textNo = this.comments.at(-1)!;
    if (!this.#links.has(textNo)) this.#prefetchComments();
    const stat = await this.#context.kom.textStat(textNo);
    // One that waits for another parent comes up again when that has been given.
    if (this.#isWanted(textNo, stat) && !await this.#hasWantedParent(stat)) {
      return this.#found(textNo, stat);
    }
    this.comments.pop();
    return "moved";
  }

  async #hasWantedParent(stat: TextStat): Promise<boolean> {
    const parents = parentsOf(stat);
    const stats = await Promise.all(parents.map((textNo) => this.#context.kom.textStat(textNo)));
    return parents.some((textNo, index) => this.#isWanted(textNo, stats[index]));
  }

  #found(textNo: number, stat: TextStat): Step {
    const take = (): number => {
      if (this.#chain) this.#chain = undefined;
      else this.comments.pop();
      this.#progress.give(stat);
      const children = childrenOf(stat);
      this.#links.add(children, this.#follow);
      this.comments.push(...children.reverse());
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

/** A login's last page that had no cursor, and the comments that waited before and after it. */
export interface LastUnreadPage {
  job: string;
  lastTextNo: number;
  before: number[];
  after: number[];
}

/** The logged-in person's next unread texts, whole, in reading order. Marks nothing. */
export async function readNextUnread(
  kom: Kom,
  { cursors, lastUnreadPages }: {
    cursors: Cursors;
    lastUnreadPages: WeakMap<Login, LastUnreadPage>;
  },
  request: UnreadRequest,
): Promise<{ texts: Text[]; has_more: boolean; next: string | null }> {
  const { conf_no, limit } = request;
  const { login } = kom;
  const job = `unread ${conf_no ?? "all"}`;
  const cursor = cursors.read(kom, job, request.cursor);
  // A client that marks a page and asks again, with no cursor, goes on in the thread that it was in.
  const remembered = lastUnreadPages.get(login);
  const last = !cursor && remembered?.job === job ? remembered : undefined;
  const [firstNewText, lastStat, { active, listed }] = await Promise.all([
    cursor?.number() ?? kom.call("first-unused-text-no", {}),
    last && kom.textStat(last.lastTextNo),
    conf_no === undefined ? readingList(kom) : readRangesOf(kom, login.persNo, conf_no)
      .then((only) => ({ active: [only], listed: [only] })),
  ]);
  const progress = new ReadingProgress(active, cursor?.copy());
  const comments = (lastStat && progress.isWanted(lastStat) ? last?.before : last?.after) ?? [];
  const queue = new UnreadQueue(kom, listed, progress, limit + 1);
  const context = { kom, active, queue, firstNewText, comments };
  const { texts, walk, rest } = await readWalkPage(
    kom,
    (links) => new UnreadWalk(context, links, cursor?.copy()),
    request,
  );
  if (!cursor) {
    const lastTextNo = texts.at(-1)?.text_no;
    const after = walk.comments.slice(-NEAREST_COMMENTS);
    if (lastTextNo === undefined) lastUnreadPages.delete(login);
    else lastUnreadPages.set(login, { job, lastTextNo, before: comments, after });
  }
  return { texts, has_more: rest !== undefined, next: rest ? cursors.write(kom, job, rest) : null };
}
