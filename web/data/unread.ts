// What is unread: the server's last list, then the marks that it has had since, then the outbox.

import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import { ignoring } from "../core/errors.ts";
import { randomId } from "../core/format.ts";
import { coalesced } from "../core/loading.ts";
import type { ConferenceName, TextStatus } from "../sdk.ts";
import type { Table } from "./database.ts";
import { ownersOf } from "./files.ts";
import { filtersOf } from "./filters.ts";
import { membershipsOf } from "./memberships.ts";
import { networkOf, ONCE } from "./network.ts";
import { outboxOf } from "./outbox.ts";
import { Snapshot } from "./snapshot.ts";
import { placesOf, textsOf } from "./texts.ts";
import { Union } from "./union.ts";
import { delayed, perUser, type User } from "./user.ts";

/** In each conference. The rest are listed as these are read. */
const MOST_LISTED = 2000;

/** With more marks than this on top of the list, a new list is fetched. */
const MOST_MARKS = 200;

/** Events may come late, so a new list follows them. A long list is fetched less often. */
const PAUSE_MS = 3000;
const PAUSE_MS_PER_TEXT = 1;

export interface Count {
  count: number;
  /** Whether there may be more than `count`. */
  hasMore: boolean;
}

interface ListedConference {
  confNo: number;
  /** Oldest first. */
  textNos: number[];
  hasMore: boolean;
}

export interface UnreadList extends ListedConference {
  conference: ConferenceName;
}

/** The conferences in which a text is now unread. With none, it is read. */
interface ReadMark {
  places: number[];
  id: string;
}

class UnreadTexts {
  /** The conferences that have unread texts, in reading order. Absent until they are known. */
  readonly lists: ReadonlySignal<UnreadList[] | undefined>;
  /** A text in several conferences counts once. */
  readonly total: ReadonlySignal<Count | undefined> = computed(() => {
    const hasMore = this.lists.value?.some((list) => list.hasMore);
    return hasMore === undefined ? undefined : { count: this.#all.value.size, hasMore };
  });
  readonly error: ReadonlySignal<unknown>;
  /** Each conference's list, with the texts that filters hide. Those stay unread on the server. */
  readonly withHidden = computed(() => this.#combine());
  readonly #snapshot: Snapshot<ListedConference[]>;
  readonly #marks: Table<number, ReadMark>;
  /** One conference with a passive membership, which is listed only while it is looked at. */
  readonly #passive = signal<ListedConference | undefined>(undefined);
  #passiveNo = 0;
  readonly #byNumber = computed(() => this.#withoutHidden());
  /** What the server last listed, by conference and by text. */
  readonly #listed = computed(() => {
    const passive = this.#passive.value;
    const active = this.#snapshot.value.value;
    return active && indexed(passive ? [passive, ...active] : active);
  });
  readonly #union = new Union();
  readonly #all = computed(() => this.#union.of(this.lists.value?.map((it) => it.textNos) ?? []));
  readonly #reloadAfter: (ms: number) => void;

  constructor(private readonly user: User) {
    this.#marks = user.database.table("readMarks");
    this.#snapshot = new Snapshot(user, "unread", async (options) => {
      const { conferences } = await user.session.readOverview({ texts: MOST_LISTED }, options);
      return conferences.map(({ conference, unread_texts = [], has_more }) => (
        { confNo: conference.conf_no, textNos: unread_texts, hasMore: has_more }
      ));
    });
    const memberships = membershipsOf(user);
    this.lists = computed(() =>
      this.#byNumber.value &&
      [...this.#byNumber.value.values()].filter(({ confNo }) =>
        !memberships.of(confNo)?.type.passive
      )
    );
    this.error = computed(() => this.#snapshot.error.value ?? memberships.all.error.value);
    this.#reloadAfter = delayed(user, this.reload);
    user.onStale(this.reload, "unread");
  }

  /** Gives way to a list that the server gave after this call. Rejects if there is none. */
  readonly renew: () => Promise<void> = coalesced(async () => {
    const included = [...this.#marks.rows];
    await Promise.all([this.#snapshot.renew(), this.#renewPassive()]);
    const memberships = membershipsOf(this.user);
    const listed = this.#snapshot.value.peek() ?? [];
    batch(() => {
      for (const [textNo, { id }] of included) {
        if (this.#marks.get(textNo)?.id === id) this.#marks.delete(textNo);
      }
      textsOf(this.user).doubtAbsence(listed.flatMap(({ textNos }) => textNos));
    });
    // No event tells of a conference that another client has joined.
    if (listed.some(({ confNo }) => memberships.of(confNo)?.type.passive !== 0)) {
      await memberships.all.renew();
    }
  });

  readonly reload = (): Promise<void> => this.renew().catch(() => {});

  reloadSoon(): void {
    this.#reloadAfter(PAUSE_MS + PAUSE_MS_PER_TEXT * this.#all.peek().size);
  }

  /** Has a conference listed though the membership is passive, until another is asked for. */
  include(confNo: number): void {
    if (!membershipsOf(this.user).of(confNo)?.type.passive || this.#passiveNo === confNo) return;
    this.#passiveNo = confNo;
    this.reload();
  }

  listOf(confNo: number): UnreadList | undefined {
    return this.#byNumber.value?.get(confNo);
  }

  /** The count in one conference, or with 0 in all. */
  countIn(confNo: number): Count | undefined {
    if (confNo === 0 || !this.lists.value) return this.total.value;
    const { textNos = [], hasMore = false } = this.listOf(confNo) ?? {};
    return { count: textNos.length, hasMore };
  }

  /** Gives `undefined` if it is not known. */
  isUnread(textNo: number): boolean | undefined {
    const passive = this.listOf(this.#passive.value?.confNo ?? 0);
    if (this.#all.value.has(textNo) || passive?.textNos.includes(textNo)) return true;
    return this.total.value?.hasMore === false ? false : undefined;
  }

  /** The first of a text's recipients in which the user has something to read. */
  conferenceOf(text: TextStatus): number | undefined {
    return placesOf(text).find((confNo) => this.listOf(confNo));
  }

  /** Records what the server now has: texts that are unread in `places`, or with none are read. */
  note(textNos: number[], places: number[]): void {
    const mark = { places, id: randomId() };
    batch(() => textNos.forEach((textNo) => this.#marks.set(textNo, mark)));
    const runsOut = this.lists.peek()?.some((it) => it.hasMore && it.textNos.length < MOST_MARKS);
    if (runsOut || this.#marks.rows.size > MOST_MARKS) this.reloadSoon();
  }

  /** Leaves only the last texts of a conference unread. */
  async setCount(conf_no: number, no_of_unread: number): Promise<void> {
    await this.user.session.setUnread({ conf_no, no_of_unread });
    await this.reload();
  }

  async #renewPassive(): Promise<void> {
    const conf_no = this.#passiveNo;
    if (!conf_no) return;
    const list = await this.user.session.readUnread({ conf_no }, ONCE)
      .catch(ignoring("NotMember", "UndefinedConference", "AccessDenied"))
      .catch(networkOf(this.user).noteFailure);
    this.#passive.value = list && { confNo: conf_no, textNos: list.unread_texts, hasMore: false };
  }

  /** The conferences in which each text is unread, where that is newer than the list. */
  #changes(): Map<number, number[]> {
    const changes = new Map<number, number[]>();
    for (const [textNo, { places }] of this.#marks.rows) changes.set(textNo, places);
    for (const { texts, places } of outboxOf(this.user).ofKind("read")) {
      for (const { text_no } of texts) changes.set(text_no, places);
    }
    for (const textNo of textsOf(this.user).gone.value.keys()) changes.set(textNo, []);
    return changes;
  }

  #withoutHidden(): Map<number, UnreadList> | undefined {
    const { all, judge } = filtersOf(this.user);
    const lists = this.withHidden.value;
    if (!lists || all.value.size === 0) return lists;
    const shown = new Map<number, UnreadList>();
    for (const [confNo, list] of lists) {
      const textNos = list.textNos.filter((textNo) => !judge(textNo).filter);
      if (textNos.length > 0 || list.hasMore) shown.set(confNo, { ...list, textNos });
    }
    return shown;
  }

  #combine(): Map<number, UnreadList> | undefined {
    const memberships = membershipsOf(this.user).all.value.value;
    const listed = this.#listed.value;
    if (!memberships || !listed) return undefined;
    const passive = this.#passive.value;
    const changes = this.#changes();
    const owners = ownersOf(this.user).value;
    const added = new Map<number, number[]>();
    for (const [textNo, places] of changes) {
      for (const confNo of places) added.set(confNo, [...added.get(confNo) ?? [], textNo]);
    }
    // The other lists stay the same arrays, so that a key press costs little among thousands.
    const touched = new Set([
      ...added.keys(),
      ...[...changes.keys(), ...owners.keys()].flatMap((textNo) => listed.places.get(textNo) ?? []),
    ]);
    const lists = new Map<number, UnreadList>();
    for (const { conference, type } of memberships) {
      const confNo = conference.conf_no;
      if (type.passive && confNo !== passive?.confNo) continue;
      let { textNos = [], hasMore = false } = listed.lists.get(confNo) ?? {};
      if (touched.has(confNo)) {
        textNos = textNos.filter((textNo) => changes.get(textNo)?.includes(confNo) ?? true);
        textNos = withAdded(textNos, added.get(confNo) ?? []);
        // A file is read with its text. Once that is read, a file that is not counts by itself.
        const all = new Set(textNos);
        textNos = textNos.filter((textNo) => !all.has(owners.get(textNo) ?? 0));
      }
      if (textNos.length > 0 || hasMore) {
        lists.set(confNo, { confNo, conference, textNos, hasMore });
      }
    }
    return lists;
  }
}

function indexed(
  conferences: ListedConference[],
): { lists: Map<number, ListedConference>; places: Map<number, number[]> } {
  const places = new Map<number, number[]>();
  for (const { confNo, textNos } of conferences) {
    for (const textNo of textNos) places.set(textNo, [...places.get(textNo) ?? [], confNo]);
  }
  return { lists: new Map(conferences.map((it) => [it.confNo, it])), places };
}

/** Puts each new number before the first higher one, which is nearly always its place. */
function withAdded(textNos: number[], added: number[]): number[] {
  const all = [...textNos];
  for (const textNo of added.filter((textNo) => !textNos.includes(textNo))) {
    const at = all.findIndex((other) => other > textNo);
    all.splice(at < 0 ? all.length : at, 0, textNo);
  }
  return all;
}

export const unreadOf = perUser((user) => new UnreadTexts(user));
