// What is worth a notification, and waits for one.

import type { PushNotification } from "../api/push_fields.ts";
import type { Kom } from "../kom/kom.ts";
import { type MappedText, readMapPart } from "../kom/text_maps.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { AsyncFields } from "../protocol/async_messages.ts";
import { int32 } from "../protocol/codecs.ts";
import { nullIf } from "../protocol/errors.ts";
import type { TextStat } from "../protocol/types.ts";
import { describeMessages, describeText, describeTexts, MAX_WAITING } from "./notifications.ts";

/** The next notification, if there turned out to be one, and the way to note that it is dealt with. */
export interface NextNotification {
  notification: PushNotification | undefined;
  settle(): void;
}

function pushBounded<T>(items: T[], item: T): void {
  if (items.push(item) > MAX_WAITING) items.shift();
}

/** The oldest alone, if each could have a notification of its own, and otherwise all. */
function batchOf<T>(waiting: T[], allowed: number): T[] {
  return waiting.slice(0, waiting.length <= allowed ? 1 : undefined);
}

/** The texts that a text is a comment to. */
export function commentedBy(stat: TextStat): number[] {
  return groupMiscInfo(stat).parents.filter(({ type }) => type === "comment")
    .map(({ textNo }) => textNo);
}

/** One person's news for one device. Texts are kept as numbers, and read just before each try. */
export class News {
  /** The local number in the letterbox up to which letters have been dealt with. */
  lastLetter: number;
  readonly #persNo: number;
  #messages: AsyncFields<"send-message">[] = [];
  #comments: number[] = [];
  /** Replaced whenever the letterbox may have changed, so that a look at it can tell if it is stale. */
  #letterHint: { announced?: AsyncFields<"new-text"> } | undefined;
  /** The server does not say who wrote an anonymous text, so the person's own are noted here. */
  readonly #ownAnonymous: Promise<number | undefined>[] = [];
  #turn = 0;

  constructor(persNo: number, lastLetter: number) {
    this.#persNo = persNo;
    this.lastLetter = lastLetter;
  }

  get isEmpty(): boolean {
    return this.#messages.length + this.#comments.length === 0 && !this.#letterHint;
  }

  addMessage(message: AsyncFields<"send-message">): void {
    pushBounded(this.#messages, message);
  }

  addComment(textNo: number): void {
    pushBounded(this.#comments, textNo);
  }

  /** Has the letterbox looked through. An announced letter is read in the same round trip. */
  checkLetters(announced?: AsyncFields<"new-text">): void {
    this.#letterHint = { announced };
  }

  noteOwnAnonymous(posting: Promise<number>): void {
    pushBounded(this.#ownAnonymous, posting.catch(() => undefined));
  }

  /** Takes the kinds in turn, so that a flood of one hides no other. There must be some news. */
  next(kom: Kom, allowed: number): Promise<NextNotification> {
    const kinds = [
      this.#messages.length > 0 && this.#nextMessages,
      this.#letterHint && this.#nextLetters,
      this.#comments.length > 0 && this.#nextComments,
    ];
    for (;;) {
      const next = kinds[this.#turn++ % kinds.length];
      if (next) return next.call(this, kom, allowed);
    }
  }

  async #nextMessages(kom: Kom, allowed: number): Promise<NextNotification> {
    const batch = batchOf(this.#messages, allowed);
    return {
      notification: await describeMessages(kom, batch),
      settle: () => this.#messages = this.#messages.filter((other) => !batch.includes(other)),
    };
  }

  async #nextComments(kom: Kom, allowed: number): Promise<NextNotification> {
    const waiting = [...this.#comments];
    const verdicts = await Promise.all(waiting.map((textNo) => this.#isNewsComment(kom, textNo)));
    const batch = batchOf(waiting.filter((_, at) => verdicts[at]), allowed);
    const done = [...waiting.filter((_, at) => !verdicts[at]), ...batch];
    return {
      notification: await describeTexts(kom, "comment", batch),
      settle: () => this.#comments = this.#comments.filter((textNo) => !done.includes(textNo)),
    };
  }

  async #nextLetters(kom: Kom, allowed: number): Promise<NextNotification> {
    const hint = this.#letterHint!;
    const { announced } = hint;
    const [{ texts }, isRead, early] = await Promise.all([
      readMapPart(kom, { conf_no: this.#persNo }, { newestFirst: true, count: MAX_WAITING }),
      this.#readLetters(kom),
      announced && describeText(kom, "letter", announced, 1),
      announced && kom.textStat(announced.text_no),
    ]);
    const fresh = texts.filter((text) => text.local_no > this.lastLetter && !isRead(text));
    const verdicts = await Promise.all(
      fresh.map(({ text_no }) => this.#isNewsLetter(kom, text_no)),
    );
    const waiting = fresh.filter((_, at) => verdicts[at]).reverse();
    const batch = batchOf(waiting, allowed);
    const textNos = batch.map(({ text_no }) => text_no);
    const isEarly = textNos.length === 1 && textNos[0] === announced?.text_no;
    const notification = isEarly ? early : await describeTexts(kom, "letter", textNos);
    const settle = (): void => {
      if (batch.length < waiting.length) this.lastLetter = batch[0].local_no;
      else {
        // This also lowers it, after the server's database has been restored from a backup.
        this.lastLetter = texts[0]?.local_no ?? 0;
        if (this.#letterHint === hint) this.#letterHint = undefined;
      }
    };
    return { notification, settle };
  }

  async #readLetters(kom: Kom): Promise<(text: MappedText) => boolean> {
    const persNo = this.#persNo;
    const membership = await kom.call("query-read-texts", {
      pers_no: persNo,
      conf_no: persNo,
      want_read_ranges: true,
      max_ranges: int32.max,
    }).catch(nullIf("not-member"));
    const ranges = membership?.read_ranges ?? [];
    return ({ local_no }) =>
      ranges.some(({ first_read, last_read }) => first_read <= local_no && local_no <= last_read);
  }

  async #isNewsLetter(kom: Kom, textNo: number): Promise<boolean> {
    const stat = await kom.textStat(textNo);
    if (!stat) return false;
    const letterbox = groupMiscInfo(stat).recipients.find(({ confNo }) => confNo === this.#persNo);
    return !await this.#isOwnDoing(textNo, letterbox?.sentBy ?? stat.author);
  }

  /** That the text is readable is checked here, and that it comments on the person's when it is added. */
  async #isNewsComment(kom: Kom, textNo: number): Promise<boolean> {
    const stat = await kom.textStat(textNo);
    return stat !== null && !await this.#isOwnDoing(textNo, stat.author);
  }

  async #isOwnDoing(textNo: number, doer: number): Promise<boolean> {
    if (doer !== 0) return doer === this.#persNo;
    return (await Promise.all(this.#ownAnonymous)).includes(textNo);
  }
}
