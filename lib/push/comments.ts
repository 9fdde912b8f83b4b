import type { Kom } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { TextStat } from "../protocol/types.ts";
import { hiddenAmong, readFilters } from "./hidden.ts";
import { describeTexts } from "./notifications.ts";
import {
  isAfter,
  isSamePoint,
  latestOf,
  pointNow,
  pointOf,
  type ServerPoint,
} from "./server_point.ts";
import {
  batchOf,
  type IsOwnText,
  type NewsKind,
  type NextNotification,
  pushBounded,
  readMarksIn,
} from "./waiting.ts";

/** After a break, this many of the server's newest texts are looked through, in batches. */
const MAX_MISSED = 1000;
const BATCH = 100;

/** What decides whether a text is worth a notification as a comment. */
export interface CommentRules {
  isOwn: IsOwnText;
  /** Whether the text is notified as a letter instead. */
  isLetter(stat: TextStat): boolean;
}

/** The comments on one person's texts that wait for a notification, oldest first. */
export class WaitingComments implements NewsKind {
  readonly #rules: CommentRules;
  /** Set while texts after `checkedAt` may have gone unheard. Replaced for each further one. */
  #gap: object | undefined = {};

  /** Every text up to `checkedAt` has been judged. */
  constructor(
    public waiting: ServerPoint[],
    public checkedAt: ServerPoint | undefined,
    rules: CommentRules,
  ) {
    this.#rules = rules;
  }

  get isEmpty(): boolean {
    return this.waiting.length === 0 && !this.#gap;
  }

  /** Has the texts since `checkedAt` looked through, since some may not have been announced. */
  check(): void {
    this.#gap = {};
  }

  /** Whether an announced text is worth a notification. `authorOf` gives a commented text's author. */
  async isNews(
    persNo: number,
    textNo: number,
    stat: TextStat,
    authorOf: (textNo: number) => Promise<number | undefined>,
  ): Promise<boolean> {
    if (this.#rules.isLetter(stat) || await this.#rules.isOwn(textNo, stat)) return false;
    const commented = groupMiscInfo(stat).parents.filter(({ type }) => type === "comment");
    return (await Promise.all(commented.map(({ textNo }) => authorOf(textNo)))).includes(persNo);
  }

  /** Takes the announced texts in the server's order. */
  add(text: ServerPoint, isNews: boolean): void {
    if (this.#gap) return this.check();
    if (!isAfter(text, this.checkedAt!)) return;
    this.checkedAt = latestOf(text, this.checkedAt!);
    if (isNews) pushBounded(this.waiting, text);
  }

  async next(kom: Kom, allowed: number): Promise<NextNotification> {
    // On a busy server the gap can be renewed for a while, which must not hold back those that wait.
    if (this.waiting.length === 0) return await this.#findMissed(kom);
    const waiting = [...this.waiting];
    const [filters, ...stillThere] = await Promise.all([
      readFilters(kom),
      ...waiting.map(async (text) => {
        const stat = await kom.textStat(text.textNo);
        return stat !== null && isSamePoint(text, pointOf(text.textNo, stat));
      }),
    ]);
    const hidden = await hiddenAmong(kom, filters, waiting.map(({ textNo }) => textNo));
    const wanted = waiting.filter(({ textNo }, at) => stillThere[at] && !hidden.has(textNo));
    const batch = batchOf(wanted, allowed);
    const done = [...waiting.filter((text) => !wanted.includes(text)), ...batch];
    return {
      notification: await describeTexts(kom, "comment", batch.map(({ textNo }) => textNo)),
      settle: () => this.waiting = this.waiting.filter((text) => !done.includes(text)),
    };
  }

  async #findMissed(kom: Kom): Promise<NextNotification> {
    const gap = this.#gap;
    const now = await pointNow(kom);
    const since = this.checkedAt ?? now;
    // After a restore, new texts can have lower numbers than `since`.
    const lastBefore = await kom.call("get-last-text", { before: new Date(since.time) });
    const first = Math.max(Math.min(since.textNo, lastBefore), now.textNo - MAX_MISSED) + 1;
    const missed: (ServerPoint | undefined)[] = [];
    for (let from = first; from <= now.textNo; from += BATCH) {
      const length = Math.min(BATCH, now.textNo - from + 1);
      const judge = (kom: Kom): Promise<typeof missed> =>
        Promise.all(Array.from({ length }, (_, at) => this.#ifMissed(kom, from + at, since)));
      missed.push(...await kom.batch(judge));
    }
    const settle = (): void => {
      for (const text of missed) if (text) pushBounded(this.waiting, text);
      this.checkedAt = now;
      if (this.#gap === gap) this.#gap = undefined;
    };
    return { notification: undefined, settle };
  }

  /** Gives the text if it came after `since`, is worth a notification, and is still unread. */
  async #ifMissed(kom: Kom, textNo: number, since: ServerPoint): Promise<ServerPoint | undefined> {
    const stat = await kom.textStat(textNo);
    if (!stat || !isAfter(pointOf(textNo, stat), since)) return undefined;
    const authorOf = async (parent: number): Promise<number | undefined> =>
      (await kom.textStat(parent))?.author;
    if (!await this.isNews(kom.login.persNo, textNo, stat, authorOf)) return undefined;
    const isRead = await Promise.all(
      groupMiscInfo(stat).recipients
        .map(async ({ confNo, localNo }) => (await readMarksIn(kom, confNo))(localNo)),
    );
    return isRead.includes(true) ? undefined : pointOf(textNo, stat);
  }
}
