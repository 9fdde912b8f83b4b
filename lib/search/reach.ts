// Asks the server what a viewer may read, and what of that the index does not cover.

import type { IndexView } from "./index/indexer.ts";
import { Listing, listNamed, type Named, type Owner } from "./maps.ts";
import type { Quest } from "./plan.ts";

/** About what a conference costs while they are all gone through. */
const CONFERENCE_BYTES = 340;

/** What the viewer may read just now. */
export interface Reach {
  /** Conferences that the index covers. */
  confNos: number[];
  /** Texts that it may know nothing of. */
  textNos: number[];
}

/** Maps conferences from where the index ends. Returns those that are covered, and may be read. */
async function mapRemainders(
  { kom, scope }: Quest,
  { marks }: IndexView,
  listing: Listing,
  conferences: readonly Omit<Named, "isOpen">[],
): Promise<number[]> {
  const asked = conferences.map(({ confNo, isLetterbox }) => {
    const mark = marks.get(confNo);
    const start: [Owner, number] = [{ conf_no: confNo }, mark ?? 1];
    const mayBeLong = !mark && (!isLetterbox || confNo === kom.login.persNo);
    return { confNo, start, isCovered: mark !== undefined, mayBeLong };
  });
  await Promise.all([true, false].map((areLong) => {
    const starts = asked.filter(({ mayBeLong }) => mayBeLong === areLong).map(({ start }) => start);
    return listing.add(starts, areLong);
  }));
  if (listing.isTooLong) return [];
  const readable = asked.filter(({ start: [owner] }) => !listing.refused.has(owner));
  for (const { confNo } of readable) scope.admit(confNo);
  return readable.filter(({ isCovered }) => isCovered).map(({ confNo }) => confNo);
}

/** Gives `undefined` if there is too much to list. */
export async function reachOf(quest: Quest, index: IndexView): Promise<Reach | undefined> {
  const { kom, query: { conf_no } } = quest;
  const listing = new Listing(kom);
  const reach = (confNos: number[]): Reach | undefined =>
    listing.isTooLong ? undefined : { confNos, textNos: listing.textNos };
  if (conf_no !== undefined) {
    const confNos = await mapRemainders(quest, index, listing, [{
      confNo: conf_no,
      isLetterbox: false,
    }]);
    if (![...listing.refused.values()].includes("closed")) return reach(confNos);
  }
  if (index.named.length * CONFERENCE_BYTES > kom.bytesLeft) return undefined;
  // The crawler's list saves waiting for the viewer's, which adds what is new or secret.
  const known = new Set(index.named.map(({ confNo }) => confNo));
  const [, further, usual] = await Promise.all([
    listing.add([[{ pers_no: kom.login.persNo }, 1]], true),
    kom.batch(listNamed).then((named) =>
      mapRemainders(quest, index, listing, named.filter(({ confNo }) => !known.has(confNo)))
    ),
    mapRemainders(quest, index, listing, index.named),
  ]);
  return reach([...usual, ...further]);
}
