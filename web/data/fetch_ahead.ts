// Decides which texts the device holds, fetches those that it lacks, and drops the rest.

import { batch, signal } from "@preact/signals";
import { coalesced } from "../core/loading.ts";
import { draftsOf, parentOf } from "./drafts.ts";
import { ownFootnotesOf } from "./files.ts";
import { marksOf } from "./marks.ts";
import { networkOf } from "./network.ts";
import { take } from "./order.ts";
import { outboxOf } from "./outbox.ts";
import { positionsOf, type ReadingPosition } from "./reading.ts";
import { fetchProposals, proposalsOf } from "./recipients.ts";
import { MOST_IN_REQUEST, textsOf } from "./texts.ts";
import { unreadOf } from "./unread.ts";
import { delayed, perUser, type User, whileLoggedIn } from "./user.ts";

interface Room {
  count: number;
  bytes: number;
}

/** The bytes of the unread texts include their parents'. */
const ROOM = {
  unread: { count: 1000, bytes: 20e6 },
  conference: { count: 100, bytes: 2e6 },
  marked: { count: 1000, bytes: 5e6 },
  opened: { count: 300, bytes: 5e6 },
} satisfies Record<string, Room>;

/** If one of this many next texts is missing, it is fetched at once. Others wait, and go together. */
const NEAR = 20;
const PAUSE_MS = 2000;

/** Going through a full device's texts holds a phone up for a moment, and it is then not urgent. */
const PAUSE_WHEN_FULL_MS = 15_000;

/** What a text counts as before any has been fetched. */
const GUESSED_BYTES = 2000;

const withCurrent = function* (position?: ReadingPosition): Generator<number, void> {
  if (position?.current.value) yield position.current.value;
  if (position) yield* position.coming();
};

class FetchAhead {
  /** Why the latest try failed. */
  readonly error = signal<unknown>(undefined);

  constructor(private readonly user: User) {}

  start(): void {
    const { user } = this;
    const runAfter = delayed(user, this.run);
    const isFull = (): boolean => textsOf(user).held.rows.size >= ROOM.unread.count;
    whileLoggedIn(user, () => {
      marksOf(user).types.value;
      if (this.#near().length > 0 && !this.error.peek()) queueMicrotask(this.run);
      else runAfter(isFull() ? PAUSE_WHEN_FULL_MS : PAUSE_MS);
    });
    user.onStale(this.run);
  }

  /** Never rejects. */
  readonly run: () => Promise<void> = coalesced(async () => {
    if (!networkOf(this.user).isUp) return;
    try {
      while (!this.user.signal.aborted && await this.#fetchSome());
      this.error.value = undefined;
    } catch (error) {
      this.error.value = error;
      networkOf(this.user).tryAgainLater();
    }
  });

  #isMissing = (textNo: number): boolean =>
    !textsOf(this.user).get(textNo) && !textsOf(this.user).gone.value.has(textNo);

  #near(): number[] {
    const { all, inConference } = positionsOf(this.user);
    const near = [inConference.value, all].flatMap((position) => take(withCurrent(position), NEAR));
    return [...new Set(near)].filter(this.#isMissing);
  }

  /** Makes one round of requests. Gives false if nothing is missing. */
  async #fetchSome(): Promise<boolean> {
    const { user } = this;
    const texts = textsOf(user);
    const wanted = this.#wanted();
    const near = this.#near().filter((textNo) => wanted.has(textNo));
    const missing = near.length > 0
      ? near
      : [...wanted].filter(this.#isMissing).slice(0, MOST_IN_REQUEST);
    const unproposed = [...wanted].filter((no) => texts.get(no) && !proposalsOf(user).get(no));
    if (missing.length + unproposed.length === 0) return this.#dropAllBut(wanted), false;
    await Promise.all([
      missing.length > 0 && texts.fetch(missing),
      unproposed.length > 0 && fetchProposals(user, unproposed.slice(0, MOST_IN_REQUEST)),
    ]);
    return true;
  }

  /** The texts that the device should hold, with the most needed first. */
  #wanted(): Set<number> {
    const { user } = this;
    const { held, opened } = textsOf(user);
    const { all, inConference } = positionsOf(user);
    const wanted = new Set<number>();
    const sizes = [...held.rows.values()].map(({ size }) => size);
    const usual = sizes.length > 0 ? sizes.reduce((a, b) => a + b) / sizes.length : GUESSED_BYTES;

    function add(textNos: Iterable<number>, { count, bytes }: Room, withParents = false): void {
      const counted = new Set<number>();
      for (const textNo of take(textNos, count)) {
        const parents = withParents && held.get(textNo)?.text.comment_to_list || [];
        const added = [textNo, ...parents.map(({ text_no }) => text_no)];
        for (const each of added.filter((each) => !counted.has(each))) {
          counted.add(each);
          bytes -= held.get(each)?.size ?? usual;
        }
        // The next text is needed, however large it is.
        if (bytes < 0 && counted.size > added.length) return;
        for (const each of added) wanted.add(each);
      }
    }

    add(withCurrent(inConference.value), ROOM.conference, true);
    add(withCurrent(all), ROOM.unread, true);
    add([...marksOf(user).types.value?.keys() ?? []].sort((a, b) => b - a), ROOM.marked);
    const latestFirst = [...opened.rows].sort(([, a], [, b]) => b - a).map(([textNo]) => textNo);
    add(latestFirst.filter((textNo) => held.get(textNo)), ROOM.opened);
    const drafts = [
      ...draftsOf(user).all(),
      ...outboxOf(user).ofKind("post").map((it) => it.draft),
    ];
    for (const { origin } of drafts) if (parentOf(origin)) wanted.add(parentOf(origin)!);
    // The unread lists leave out the files that are held, so they are wanted for their texts' sake.
    for (const textNo of wanted) {
      const text = held.get(textNo)?.text;
      for (const footnote of text ? ownFootnotesOf(text) : []) wanted.add(footnote);
    }
    return wanted;
  }

  #dropAllBut(wanted: Set<number>): void {
    const { user } = this;
    const texts = textsOf(user);
    if (!unreadOf(user).lists.value || !marksOf(user).types.value) return;
    const oldest = [...texts.opened.rows].sort(([, a], [, b]) => b - a).slice(ROOM.opened.count);
    batch(() => {
      for (const textNo of [...texts.held.rows.keys()]) if (!wanted.has(textNo)) texts.drop(textNo);
      for (const [textNo] of oldest) texts.opened.delete(textNo);
    });
  }
}

export const fetchAheadOf = perUser((user) => new FetchAhead(user));
