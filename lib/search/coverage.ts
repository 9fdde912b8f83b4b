// Finds which of the index's conferences a searcher may read, and the searcher's texts that the
// index lacks.

import { batchSize } from "../kom/paging.ts";
import { groupConferences, listsPersons } from "./conference_groups.ts";
import type { SearchContext } from "./context.ts";
import { everyName } from "./index/directory.ts";
import type { IndexView } from "./index/view.ts";
import { Listing, type MapStart } from "./listing.ts";

/** An administrator who may read any of this many closed conferences has raised privileges. */
const PRIVILEGE_PROBES = 3;

/** The most names that a server can have, and so the most that its list gives at once. */
const MAX_NAMES = 65_535;

/** What a searcher may read just now. */
export interface Coverage {
  /** Conferences that the index has. */
  confNos: number[];
  /** Texts that it may know nothing of. */
  textNos: number[];
}

/** Maps each conference once, from where the index ends. */
class Remainders {
  readonly listing: Listing;
  /** The conferences that could be read, and that the index has the start of. */
  readonly confNos: number[] = [];
  /** Those that could be read, and have nothing beyond what the index has. */
  readonly whole: Set<number> = new Set();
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
    for (const [confNo, { owner, from }] of readable) {
      this.#search.scope.admit(confNo);
      if (from > 1) this.confNos.push(confNo);
      if (this.listing.empty.has(owner)) this.whole.add(confNo);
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
  const followed = index.followedBy(kom.login);
  const { indexed, toMap, foreign, seenOpen, active } = await groupConferences(kom, index);
  scope.admitOpen(kom.keep(seenOpen));
  const { wheel, admin } = (await person).privileges;
  const usual = new Set(toMap);
  const others = wheel || admin
    ? [...foreign, ...index.directory.closedLetterboxes].filter((confNo) => !usual.has(confNo))
    : [];
  const [isPrivileged] = await Promise.all([
    remainders.add(others.slice(0, PRIVILEGE_PROBES), false),
    remainders.add(toMap, true),
  ]);
  // From here on the session hears of what is added to these, so they need not be asked again.
  for (const confNo of followed.difference(new Set(active))) followed.delete(confNo);
  for (const confNo of active) if (remainders.whole.has(confNo)) followed.add(confNo);
  if (isPrivileged) {
    // A list of its own, since some persons may be secret to the crawler.
    const all = await kom.batch(async (step) =>
      new Set((await step.call("lookup-z-name", everyName(true))).map(({ conf_no }) => conf_no))
    );
    await remainders.add([...all.difference(new Set(indexed))], false);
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
    const { entries, conferenceCount } = index.directory;
    const names = listsPersons(index.directory, pers_no) ? entries.size : conferenceCount;
    if (names > batchSize(search.kom, MAX_NAMES)) return undefined;
    [indexed] = await Promise.all([
      addEverything(search, index, remainders),
      remainders.add([pers_no], true),
      listing.add([{ owner: { pers_no }, from: 1, mayBeLong: true }]),
    ]);
  }
  if (listing.isTooLong) return undefined;
  return { confNos: [...indexed, ...remainders.confNos], textNos: listing.textNos };
}
