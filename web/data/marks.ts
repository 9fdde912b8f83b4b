// The texts that the user has marked, to keep them.

import { computed, type ReadonlySignal } from "@preact/signals";
import { explain, ignoring } from "../core/errors.ts";
import { type Delivery, outboxOf, type TextRef } from "./outbox.ts";
import { Snapshot } from "./snapshot.ts";
import { refOf } from "./texts.ts";
import { perUser, type User } from "./user.ts";
import { t } from "./words.ts";

declare module "./outbox.ts" {
  interface Changes {
    /** With no type, the mark is removed. */
    mark: { text: TextRef; type: number | null };
  }
}

/** The type that other clients give a mark when the user names none. */
export const USUAL_TYPE = 100;

class Marks {
  /** The server's last word. */
  readonly stored: Snapshot<{ text_no: number; type: number }[]>;
  /** Each marked text's type, by its number. Absent until they are known. */
  readonly types: ReadonlySignal<ReadonlyMap<number, number> | undefined>;

  constructor(private readonly user: User) {
    this.stored = new Snapshot(
      user,
      "marks",
      async (options) => (await user.session.listMarks({}, options)).marks,
    );
    // As text, so that other changes to the outbox leave the marks alone.
    const waiting = computed(() =>
      JSON.stringify(outboxOf(user).ofKind("mark").map(({ text, type }) => [text.text_no, type]))
    );
    this.types = computed(() => {
      const stored = this.stored.value.value;
      const types = new Map(stored?.map(({ text_no, type }) => [text_no, type]));
      for (const [textNo, type] of JSON.parse(waiting.value)) {
        if (type === null) types.delete(textNo);
        else types.set(textNo, type);
      }
      return stored || types.size > 0 ? types : undefined;
    });
    user.onStale(this.stored.reload, "marks");
  }

  has(textNo: number): boolean {
    return this.types.value?.has(textNo) ?? false;
  }

  /** With `null`, it removes the mark. */
  set(text: TextRef, type: number | null): void {
    outboxOf(this.user).add("mark", { text: refOf(text), type });
  }

  toggle(text: TextRef): void {
    this.set(text, this.has(text.text_no) ? null : USUAL_TYPE);
  }
}

export const marksOf = perUser((user) => new Marks(user));

export const markDelivery: Delivery<"mark"> = {
  async send(user, { text, type }, options): Promise<void> {
    const { session } = user;
    if (type === null) {
      await session.unmarkText(text, options).catch(ignoring("NotMarked", "NoSuchText"));
    } else {
      await session.markText({ ...text, type }, options);
    }
    await marksOf(user).stored.renew();
  },

  giveBack(user, { text }, error): void {
    if (!error) return;
    user.tell({ kind: "error", text: `${t.markRefused(text.text_no)} ${explain(error)}` });
  },
};
