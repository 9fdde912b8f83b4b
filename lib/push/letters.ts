import type { Kom } from "../kom/kom.ts";
import { type MappedText, readMapPart } from "../kom/text_maps.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { AsyncFields } from "../protocol/async_messages.ts";
import { hiddenAmong, readFilters } from "./hidden.ts";
import { describeText, describeTexts } from "./notifications.ts";
import { isAfter, latestOf, pointNow, type ServerPoint } from "./server_point.ts";
import {
  batchOf,
  type IsOwnText,
  MAX_WAITING,
  type NewsKind,
  type NextNotification,
  readMarksIn,
} from "./waiting.ts";

interface Letter {
  localNo: number;
  /** Its text number, and when it came to the letterbox. */
  arrival: ServerPoint;
  isOwnDoing: boolean;
}

/** Finds the letters to notify of in the letterbox itself, so none is missed during a break. */
export class WaitingLetters implements NewsKind {
  readonly #isOwn: IsOwnText;
  /** Replaced whenever the letterbox may have changed, so that a look at it can tell if it is stale. */
  #hint: { announced?: AsyncFields<"new-text"> } | undefined;

  /**
   * Letters up to the local number `last` have been dealt with, unless they came after `checkedAt`,
   * which shows that the server has used their numbers again.
   */
  constructor(public last: number, public checkedAt: ServerPoint | undefined, isOwn: IsOwnText) {
    this.#isOwn = isOwn;
  }

  get isEmpty(): boolean {
    return !this.#hint;
  }

  /** Has the letterbox looked through. An announced letter is read in the same round trip. */
  check(announced?: AsyncFields<"new-text">): void {
    this.#hint = { announced };
  }

  async next(kom: Kom, allowed: number): Promise<NextNotification> {
    const hint = this.#hint!;
    const { announced } = hint;
    const { persNo } = kom.login;
    const [{ texts }, now, isRead, filters, early] = await Promise.all([
      readMapPart(kom, { conf_no: persNo }, { newestFirst: true, count: MAX_WAITING }),
      pointNow(kom),
      readMarksIn(kom, persNo),
      readFilters(kom),
      announced && describeText(kom, "letter", announced, 1),
      announced && kom.textStat(announced.text_no),
    ]);
    const fresh = await this.#freshAmong(kom, texts.filter(({ local_no }) => !isRead(local_no)));
    const hidden = await hiddenAmong(kom, filters, fresh.map(({ arrival }) => arrival.textNo));
    const waiting = fresh
      .filter(({ isOwnDoing, arrival }) => !isOwnDoing && !hidden.has(arrival.textNo)).reverse();
    const batch = batchOf(waiting, allowed);
    const textNos = batch.map(({ arrival }) => arrival.textNo);
    const isEarly = textNos.length === 1 && textNos[0] === announced?.text_no;
    const notification = isEarly ? early : await describeTexts(kom, "letter", textNos);
    const settle = (): void => {
      if (batch.length < waiting.length) {
        this.last = batch[0].localNo;
        this.checkedAt &&= latestOf(this.checkedAt, batch[0].arrival);
      } else {
        this.last = texts[0]?.local_no ?? 0;
        this.checkedAt = now;
        if (this.#hint === hint) this.#hint = undefined;
      }
    };
    return { notification, settle };
  }

  /** The letters that have not been dealt with. Both lists are newest first. */
  async #freshAmong(kom: Kom, unread: MappedText[]): Promise<Letter[]> {
    const above = unread.filter(({ local_no }) => local_no > this.last);
    const fresh = await Promise.all(above.map((text) => this.#read(kom, text)));
    for (const text of unread.slice(above.length)) {
      const letter = await this.#read(kom, text);
      if (!letter || !this.checkedAt || !isAfter(letter.arrival, this.checkedAt)) break;
      fresh.push(letter);
    }
    return fresh.filter((letter) => letter !== undefined);
  }

  async #read(kom: Kom, { local_no, text_no }: MappedText): Promise<Letter | undefined> {
    const stat = await kom.textStat(text_no);
    if (!stat) return undefined;
    const { persNo } = kom.login;
    const { sentAt = stat.creation_time, sentBy } =
      groupMiscInfo(stat).recipients.find(({ confNo }) => confNo === persNo) ?? {};
    return {
      localNo: local_no,
      arrival: { textNo: text_no, time: sentAt.getTime() },
      isOwnDoing: sentBy ? sentBy === persNo : await this.#isOwn(text_no, stat),
    };
  }
}
