import { computed, type ReadonlySignal } from "@preact/signals";
import { coalesced, Resource } from "../../core/loading.ts";
import { perUser, type User } from "../../core/user.ts";
import type { TextStatus, UnreadConference } from "../../sdk.ts";
import { readMarkerOf } from "./read_marker.ts";

/** The events after which other texts may be unread. */
export const UNREAD_EVENTS = [
  "new-text",
  "deleted-text",
  "new-recipient",
  "sub-recipient",
  "membership",
  "new-membership",
] as const;

/** With more than this, the texts are counted but not listed. */
const MOST_LISTED = 20_000;

/** Without the lists, each text that is read calls for a new count, which is costly just then. */
const RECOUNT_PAUSE_MS = 2000;

export interface Count {
  count: number;
  /** Whether there may be more than `count`. */
  hasMore: boolean;
}

interface Snapshot {
  conferences: UnreadConference[];
  /** The conferences in which each text is unread. Absent if there are too many texts to list. */
  places?: Map<number, number[]>;
}

/** Takes texts out of the counts. The map is changed in place, since it may be large. */
function without({ conferences, places }: Snapshot, textNos: Iterable<number>): Snapshot {
  const fewer = new Map<number, number>();
  for (const textNo of textNos) {
    for (const confNo of places?.get(textNo) ?? []) fewer.set(confNo, (fewer.get(confNo) ?? 0) + 1);
    places?.delete(textNo);
  }
  const left = conferences.map((entry) => {
    const less = fewer.get(entry.conference.conf_no);
    return less ? { ...entry, no_of_unread: entry.no_of_unread - less } : entry;
  });
  return { conferences: left.filter(({ no_of_unread }) => no_of_unread > 0), places };
}

/** How much is unread, and where. A text in several conferences counts once in the total. */
class UnreadCounts {
  readonly snapshot: Resource<Snapshot>;
  readonly total: ReadonlySignal<Count | undefined> = computed(() => {
    const { conferences, places } = this.snapshot.value.value ?? {};
    if (!conferences) return undefined;
    if (places) return { count: places.size, hasMore: false };
    return { count: Math.max(...conferences.map((entry) => entry.no_of_unread)), hasMore: true };
  });

  constructor(user: User) {
    const marker = readMarkerOf(user);
    this.snapshot = new Resource(async () => {
      const { value, read } = await marker.during(() => fetchSnapshot(user));
      return without(value, read);
    });
    const recount = coalesced(async () => {
      await marker.flush();
      await this.snapshot.reload();
      await new Promise((resolve) => setTimeout(resolve, RECOUNT_PAUSE_MS));
    });
    marker.listen((textNos, isRead) => {
      const known = this.snapshot.value.peek();
      if (known?.places && isRead) this.snapshot.value.value = without(known, textNos);
      else recount();
    });
    user.on([...UNREAD_EVENTS, "new-name"], this.snapshot.reload);
    user.onStale(this.snapshot.reload);
    this.snapshot.reload();
  }

  /** The count in one conference, or with 0 in all. */
  countIn(confNo: number): Count | undefined {
    if (confNo === 0 || !this.snapshot.value.value) return this.total.value;
    const entry = this.entryOf(confNo);
    return { count: entry?.no_of_unread ?? 0, hasMore: entry?.has_more ?? false };
  }

  /** Gives `undefined` if it is not known. */
  isUnread(textNo: number): boolean | undefined {
    return this.snapshot.value.value?.places?.has(textNo);
  }

  /** The first of a text's recipients in which the user has something to read. */
  conferenceOf({ recipient_list }: TextStatus): number | undefined {
    return recipient_list.find(({ recpt }) => recpt && this.entryOf(recpt.conf_no))?.recpt
      ?.conf_no;
  }

  entryOf(confNo: number): UnreadConference | undefined {
    return this.snapshot.value.value?.conferences.find((entry) =>
      entry.conference.conf_no === confNo
    );
  }
}

async function fetchSnapshot({ session }: User): Promise<Snapshot> {
  const { conferences } = await session.readOverview();
  const sum = conferences.reduce((total, entry) => total + entry.no_of_unread, 0);
  const long = conferences.filter((entry) => entry.has_more);
  // A count stops at 1,000, but no conference has more unread texts than it ever had texts.
  const most = long.reduce((total, entry) => total + entry.conference.highest_local_no, sum);
  if (most > MOST_LISTED) return { conferences };
  const lists = sum > 0 ? (await session.listUnread()).list : [];
  const places = new Map<number, number[]>();
  const listed = conferences.map((entry) => {
    const { conf_no } = entry.conference;
    const textNos = lists.find((list) => list.conf_no === conf_no)?.unread_texts ?? [];
    for (const textNo of textNos) places.set(textNo, [...places.get(textNo) ?? [], conf_no]);
    return { ...entry, no_of_unread: textNos.length, has_more: false };
  });
  return { conferences: listed, places };
}

export const unreadOf = perUser((user) => new UnreadCounts(user));
