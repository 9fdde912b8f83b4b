import { int16, int32, int8 } from "../../protocol/codecs.ts";
import type { Membership, ReadRange, TextStat } from "../../protocol/types.ts";
import type { CursorReader } from "../cursors.ts";
import { RECIPIENT_KINDS } from "../texts/misc_info.ts";
import { byReadingOrder, firstUnread } from "./unread.ts";

/** A local number in one of the reader's conferences. */
export interface ReadingPosition {
  membership: Pick<Membership, "conference" | "priority" | "position">;
  localNo: number;
}

const BEFORE_ALL: ReadingPosition = {
  membership: { conference: 0, priority: int8.max + 1, position: 0 },
  localNo: 0,
};

function withNumber(ranges: ReadRange[], localNo: number): ReadRange[] {
  const at = ranges.findLastIndex(({ last_read }) => last_read < localNo - 1) + 1;
  const touching = ranges.slice(at, at + 2).filter(({ first_read }) => first_read <= localNo + 1);
  return ranges.toSpliced(at, touching.length, {
    first_read: Math.min(localNo, touching[0]?.first_read ?? localNo),
    last_read: Math.max(localNo, touching.at(-1)?.last_read ?? localNo),
  });
}

/**
 * Which unread texts a reader has been given: all before the reading position (`#front`), which moves
 * through the conferences in order, and the later ones that comment links have led to (`#ahead`). A
 * text counts as given whether or not it has been marked, so marking does not change what comes next.
 */
export class ReadingProgress {
  readonly #memberships: Map<number, Membership>;
  #front = BEFORE_ALL;
  #ahead = new Map<number, ReadRange[]>();

  /** Starts from the beginning, or from a cursor. */
  constructor(memberships: Membership[], cursor?: CursorReader) {
    this.#memberships = new Map(memberships.map((each) => [each.conference, each]));
    if (cursor) this.#restore(cursor);
  }

  #restore(cursor: CursorReader): void {
    const saved = {
      conference: cursor.number(int16.max),
      priority: cursor.number(int8.max + 1),
      position: cursor.number(),
    };
    // Joining or leaving another conference shifts the positions.
    const fresh = this.#memberships.get(saved.conference);
    const membership = fresh?.priority === saved.priority ? fresh : saved;
    this.#front = { membership, localNo: cursor.number() };
    this.#ahead = new Map(cursor.list(() => {
      let last_read = 0;
      const range = (): ReadRange => {
        const first_read = last_read + 1 + cursor.number(int32.max - last_read - 2);
        last_read = first_read + cursor.number(int32.max - first_read - 1);
        return { first_read, last_read };
      };
      return [cursor.number(int16.max), cursor.list(range)];
    }));
  }

  save(): number[] {
    const { membership: { conference, priority, position }, localNo } = this.#front;
    const numbers = [conference, priority, position, localNo, this.#ahead.size];
    for (const [confNo, ranges] of this.#ahead) {
      numbers.push(confNo, ranges.length);
      let previous = 0;
      for (const { first_read, last_read } of ranges) {
        numbers.push(first_read - previous - 1, last_read - first_read);
        previous = last_read;
      }
    }
    return numbers;
  }

  isBehind({ membership, localNo }: ReadingPosition): boolean {
    const front = this.#front;
    return membership.conference === front.membership.conference
      ? localNo < front.localNo
      : byReadingOrder(membership, front.membership) < 0;
  }

  /** The first local number from this one on that is unread, and not known to be given. */
  firstWanted({ conference, read_ranges }: Membership, localNo: number): number {
    const ahead = this.#ahead.get(conference) ?? [];
    const front = this.#front;
    if (conference === front.membership.conference) localNo = Math.max(localNo, front.localNo);
    for (;;) {
      const next = firstUnread(ahead, firstUnread(read_ranges, localNo));
      if (next === localNo) return localNo;
      localNo = next;
    }
  }

  /** Whether a text is unread somewhere, and has not been given. */
  isWanted(stat: TextStat): boolean {
    const places = this.#unreadPlaces(stat);
    for (const place of places) {
      const ahead = this.#ahead.get(place.membership.conference) ?? [];
      if (this.isBehind(place) || firstUnread(ahead, place.localNo) !== place.localNo) return false;
    }
    return places.length > 0;
  }

  /** Records a wanted text as given, by its local number in the first conference where it is unread. */
  give(stat: TextStat): void {
    const [{ membership, localNo }] = this.#unreadPlaces(stat)
      .sort((a, b) => byReadingOrder(a.membership, b.membership));
    const { conference } = membership;
    const front = this.#front;
    if (conference === front.membership.conference && localNo === front.localNo) {
      return this.moveTo({ membership, localNo: localNo + 1 });
    }
    this.#ahead.set(conference, withNumber(this.#ahead.get(conference) ?? [], localNo));
  }

  /** Sets the reading position, and drops the ranges of local numbers that precede it. */
  moveTo(front: ReadingPosition): void {
    this.#front = front;
    for (const [confNo, ranges] of this.#ahead) {
      const membership = this.#memberships.get(confNo);
      const isLeft = ({ last_read }: ReadRange): boolean =>
        membership !== undefined && !this.isBehind({ membership, localNo: last_read });
      const first = ranges.findIndex(isLeft);
      if (first < 0) this.#ahead.delete(confNo);
      else if (first > 0) this.#ahead.set(confNo, ranges.slice(first));
    }
  }

  /** A walk asks six times for each text, and `groupMiscInfo` would add a tenth to its garbage. */
  #unreadPlaces({ misc_info }: TextStat): ReadingPosition[] {
    const places: ReadingPosition[] = [];
    let membership: Membership | undefined;
    for (const { type, value } of misc_info) {
      if (type in RECIPIENT_KINDS) membership = this.#memberships.get(value as number);
      if (type !== "loc-no" || !membership) continue;
      if (firstUnread(membership.read_ranges, value) === value) {
        places.push({ membership, localNo: value });
      }
    }
    return places;
  }
}
