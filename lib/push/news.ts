// What is worth a notification, and waits for one.

import type { PushSubscriptionBody } from "../api/push_fields.ts";
import type { Kom } from "../kom/kom.ts";
import { type CommentRules, WaitingComments } from "./comments.ts";
import { WaitingLetters } from "./letters.ts";
import { WaitingMessages } from "./messages.ts";
import type { WaitingMessage } from "./notifications.ts";
import { pointNow, type ServerPoint } from "./server_point.ts";
import type { NewsKind, NextNotification } from "./waiting.ts";

type Topics = PushSubscriptionBody["about"];

/** What outlasts a restart of the gateway. Release 0.2.0 stored only `lastLetter`. */
export interface StoredNews {
  messages?: WaitingMessage[];
  lastLetter: number;
  lettersCheckedAt?: ServerPoint;
  comments?: ServerPoint[];
  commentsCheckedAt?: ServerPoint;
}

/** The state of someone who has been notified of everything up to now. */
export async function noNews(kom: Kom): Promise<StoredNews> {
  const [letterbox, now] = await Promise.all([
    kom.call("get-uconf-stat", { conf_no: kom.login.persNo }),
    pointNow(kom),
  ]);
  return { lastLetter: letterbox.highest_local_no, lettersCheckedAt: now, commentsCheckedAt: now };
}

/** Takes these topics from `earlier`, and the others from `fresh`. */
export function continued(earlier: StoredNews, topics: Topics, fresh: StoredNews): StoredNews {
  const from = (topic: Topics[number]): StoredNews => topics.includes(topic) ? earlier : fresh;
  const { messages } = from("messages");
  const { lastLetter, lettersCheckedAt } = from("letters");
  const { comments, commentsCheckedAt } = from("comments");
  return { messages, lastLetter, lettersCheckedAt, comments, commentsCheckedAt };
}

/** One person's news for one device. Texts are kept as numbers, and read just before each try. */
export class News {
  readonly messages: WaitingMessages;
  readonly letters: WaitingLetters;
  readonly comments: WaitingComments;
  readonly #kinds: NewsKind[];
  #turn = 0;

  constructor(stored: StoredNews, about: Topics, rules: CommentRules) {
    this.messages = new WaitingMessages(stored.messages ?? []);
    this.letters = new WaitingLetters(stored.lastLetter, stored.lettersCheckedAt, rules.isOwn);
    this.comments = new WaitingComments(stored.comments ?? [], stored.commentsCheckedAt, rules);
    this.#kinds = about.map((topic) => this[topic]);
  }

  get stored(): StoredNews {
    const { messages, letters, comments } = this;
    return {
      messages: messages.waiting,
      lastLetter: letters.last,
      lettersCheckedAt: letters.checkedAt,
      comments: comments.waiting,
      commentsCheckedAt: comments.checkedAt,
    };
  }

  get isEmpty(): boolean {
    return this.#kinds.every(({ isEmpty }) => isEmpty);
  }

  /** Takes the kinds in turn, so that a flood of one hides no other. There must be some news. */
  next(kom: Kom, allowed: number): Promise<NextNotification> {
    for (;;) {
      const kind = this.#kinds[this.#turn++ % this.#kinds.length];
      if (!kind.isEmpty) return kind.next(kom, allowed);
    }
  }
}
