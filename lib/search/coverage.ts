// Finds which of the index's conferences a searcher may read, and the searcher's texts that the
// index lacks. The server is asked about what the searcher belongs to, not about every conference.

import type { Kom } from "../kom/kom.ts";
import { int16 } from "../protocol/codecs.ts";
import type { SearchContext } from "./context.ts";
import { listConferences } from "./index/directory.ts";
import type { IndexView } from "./index/view.ts";
import { Listing, type MapStart } from "./listing.ts";

/** The most conferences to ask only because they may have changed since the crawler's last round. */
export const MAX_EXTRA_QUESTIONS = 32;
const MAX_EXTRA_OF_OWN = 16;

/** On a server with more names than this, the crawler's list of persons stands in for a fresh one. */
export const MAX_NAMES_WITH_PERSONS = 500;

/** An administrator who may read any of this many closed conferences has raised privileges. */
const PRIVILEGE_PROBES = 3;

/** About what a conference takes in the server's list, and then until the request ends. */
const LISTED_CONFERENCE_BYTES = 64;
const CONFERENCE_BYTES = 16;

/** What a searcher may read just now. */
export interface Coverage {
  /** Conferences that the index has. */
  confNos: number[];
  /** Texts that it may know nothing of. */
  textNos: number[];
}

/** The server's conferences, by what one search has to do about them. */
interface ConferenceGroups {
  /** Open, and in the index. */
  indexed: number[];
  /** Must be mapped by the searcher's session, from where the index ends. */
  toMap: number[];
  /** Those in the searcher's list that take privileges to read. */
  foreign: number[];
  /** Those that the server has just called open. */
  seenOpen: number[];
}

async function groupConferences(kom: Kom, index: IndexView): Promise<ConferenceGroups> {
  const { directory } = index;
  const pers_no = kom.login.persNo;
  const withPersons = directory.size <= MAX_NAMES_WITH_PERSONS;
  const everyMembership = { first: 0, no_of_confs: int16.max, max_ranges: 0 };
  const [listed, memberships, unread] = await Promise.all([
    // The searcher's own list shows secret conferences, and those that were just opened or closed.
    listConferences(kom, withPersons),
    kom.call("get-membership", { pers_no, ...everyMembership, want_read_ranges: false }),
    kom.call("get-unread-confs", { pers_no }),
  ]);
  // A text that was added to a conference is unread there, so those come first.
  const own = new Set([pers_no, ...unread, ...memberships.map(({ conference }) => conference)]);
  const indexed = new Set<number>();
  const toMap = new Set<number>();
  const foreign: number[] = [];
  const addOpen = (confNo: number): unknown => (index.covers(confNo) ? indexed : toMap).add(confNo);
  for (const [confNo, { isOpen }] of listed) {
    if (isOpen) {
      addOpen(confNo);
      continue;
    }
    // It is unknown for a conference that is secret, new or newly closed.
    const supervisor = directory.get(confNo)?.supervisor;
    if (supervisor === undefined || own.has(supervisor)) toMap.add(confNo);
    else if (!own.has(confNo)) foreign.push(confNo);
  }
  const seenOpen = [...indexed];
  if (!withPersons) directory.openLetterboxes.forEach(addOpen);
  for (const confNo of own) {
    if (!indexed.has(confNo) || !listed.has(confNo)) toMap.add(confNo);
    for (const letterbox of directory.letterboxesUnder(confNo)) toMap.add(letterbox);
  }

  // An old text can get a new recipient, or a conference a new supervisor, with nobody being told.
  const ownIndexed = [...own].filter((confNo) => !toMap.has(confNo));
  const choices = [[...indexed, ...foreign], [...indexed], ownIndexed];
  const extra = choices.find(({ length }) => length <= MAX_EXTRA_QUESTIONS) ??
    ownIndexed.slice(0, MAX_EXTRA_OF_OWN);
  for (const confNo of extra) toMap.add(confNo);
  return {
    indexed: [...indexed].filter((confNo) => !toMap.has(confNo)),
    toMap: [...toMap],
    foreign,
    seenOpen,
  };
}

/** Maps each conference once, from where the index ends. */
class Remainders {
  readonly listing: Listing;
  /** The conferences that could be read, and that the index has the start of. */
  readonly confNos: number[] = [];
  readonly #search: SearchContext;
  readonly #index: IndexView;
  readonly #asked = new Set<number>();

  constructor(search: SearchContext, index: IndexView) {
    this.listing = new Listing(search.kom, search.allowance);
    this.#search = search;
    this.#index = index;
  }

  /** Returns whether any of them could be read. */
  async add(confNos: number[], mayBeLong: boolean): Promise<boolean> {
    const starts = new Map<number, MapStart>();
    for (const conf_no of confNos.filter((confNo) => !this.#asked.has(confNo))) {
      this.#asked.add(conf_no);
      const from = this.#index.nextLocalNo(conf_no) ?? 1;
      starts.set(conf_no, { owner: { conf_no }, from, mayBeLong: mayBeLong && from === 1 });
    }
    await this.listing.add([...starts.values()]);
    if (this.listing.isTooLong) return false;
    const readable = [...starts].filter(([, { owner }]) => !this.listing.refusals.has(owner));
    for (const [confNo, { from }] of readable) {
      this.#search.scope.admit(confNo);
      if (from > 1) this.confNos.push(confNo);
    }
    return readable.length > 0;
  }
}

/** Adds all that the searcher may read. Returns the indexed conferences that were not asked. */
async function addEverything(
  { kom, scope, person }: SearchContext,
  index: IndexView,
  remainders: Remainders,
): Promise<number[]> {
  const { indexed, toMap, foreign, seenOpen } = await index.lookups
    .run(kom, () => kom.batch((step) => groupConferences(step, index)));
  kom.received(seenOpen.length * CONFERENCE_BYTES);
  for (const confNo of seenOpen) scope.admit(confNo);
  const { wheel, admin } = (await person).privileges;
  if (!wheel && !admin) {
    await remainders.add(toMap, true);
    return indexed;
  }
  const usual = new Set(toMap);
  const others = [...foreign, ...index.directory.closedLetterboxes]
    .filter((confNo) => !usual.has(confNo));
  const [isPrivileged] = await Promise.all([
    remainders.add(others.slice(0, PRIVILEGE_PROBES), false),
    remainders.add(toMap, true),
  ]);
  if (isPrivileged) {
    // A list of its own, since some persons may be secret to the crawler.
    const all = await kom.batch((step) => listConferences(step, true));
    await remainders.add([...new Set(all.keys()).difference(new Set(indexed))], false);
  }
  return indexed;
}

/** Gives `undefined` if there is too much to list. */
export async function coverageOf(
  search: SearchContext,
  index: IndexView,
): Promise<Coverage | undefined> {
  const { conf_no } = search.query;
  const pers_no = search.kom.login.persNo;
  const remainders = new Remainders(search, index);
  const { listing } = remainders;
  let indexed: number[] = [];
  if (conf_no !== undefined) await remainders.add([conf_no], true);
  // A text in a conference that is closed to the searcher may have another recipient that is not.
  if (conf_no === undefined || [...listing.refusals.values()].includes("closed")) {
    const listBytes = index.directory.conferenceCount * LISTED_CONFERENCE_BYTES;
    if (listBytes > search.allowance.bytesLeft) return undefined;
    [indexed] = await Promise.all([
      addEverything(search, index, remainders),
      remainders.add([pers_no], true),
      listing.add([{ owner: { pers_no }, from: 1, mayBeLong: true }]),
    ]);
  }
  if (listing.isTooLong) return undefined;
  return { confNos: [...indexed, ...remainders.confNos], textNos: listing.textNos };
}
