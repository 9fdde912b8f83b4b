// Sorts the server's conferences by what one search has to do about them. The server is asked about
// what the searcher belongs to, and not about every conference.

import type { Kom } from "../kom/kom.ts";
import { int16 } from "../protocol/codecs.ts";
import type { Membership } from "../protocol/types.ts";
import { type Directory, everyName } from "./index/directory.ts";
import type { IndexView } from "./index/view.ts";

/** The most conferences to ask only because they may have changed since the crawler's last round. */
export const MAX_EXTRA_QUESTIONS = 32;

/** On a server with more names than this, the crawler's list of persons stands in for a fresh one. */
export const MAX_NAMES_WITH_PERSONS = 500;

export interface ConferenceGroups {
  /** Open, and in the index. */
  indexed: number[];
  /** Must be mapped by the searcher's session, from where the index ends. */
  toMap: number[];
  /** Those in the searcher's list that take privileges to read. */
  foreign: number[];
  /** Those that the server has just called open. */
  seenOpen: number[];
  /** Those whose new recipients the server announces to the searcher. */
  active: number[];
}

/** Whether this person's search asks for a list that has the persons too. */
export function listsPersons(directory: Directory, persNo: number): boolean {
  return directory.entries.size <= MAX_NAMES_WITH_PERSONS ||
    directory.secretLetterboxes?.has(persNo) === false;
}

/** The conferences that may have texts beyond where the index ends. Such a text is unread, or read. */
function mayHaveGrown(index: IndexView, memberships: Membership[], unread: number[]): number[] {
  const readFurther = memberships.filter(({ conference, read_ranges: [first] }) =>
    first?.last_read >= (index.nextLocalNo(conference) ?? 1)
  );
  return [...unread, ...readFurther.map(({ conference }) => conference)];
}

export async function groupConferences(kom: Kom, index: IndexView): Promise<ConferenceGroups> {
  const { directory } = index;
  const { persNo: pers_no } = kom.login;
  const withPersons = listsPersons(directory, pers_no);
  const everyMembership = { first: 0, no_of_confs: int16.max, max_ranges: 1 };
  const [listed, unread, memberships] = await kom.batch((step) =>
    Promise.all([
      // The searcher's own list shows secret conferences, and those that were just opened or closed.
      step.call("lookup-z-name", everyName(withPersons), (named) => {
        kom.listedNames = new Map(named.map(({ conf_no, name }) => [conf_no, kom.keep(name)]));
      }),
      step.call("get-unread-confs", { pers_no }),
      step.call("get-membership", { pers_no, ...everyMembership, want_read_ranges: true }),
    ])
  );
  const own = new Set([pers_no, ...memberships.map(({ conference }) => conference)]);
  const indexed = new Set<number>();
  const toMap = new Set(index.changedConferences);
  const foreign: number[] = [];
  const secretLetterboxes: number[] = [];
  const addOpen = (confNo: number): unknown => (index.covers(confNo) ? indexed : toMap).add(confNo);
  for (const { conf_no: confNo, type } of listed) {
    if (!type.rd_prot) {
      addOpen(confNo);
      continue;
    }
    const entry = directory.entries.get(confNo);
    if (type.letterbox && !entry) secretLetterboxes.push(confNo);
    // It is unknown for a conference that is secret, new or newly closed.
    if (entry?.supervisor === undefined || own.has(entry.supervisor)) toMap.add(confNo);
    else if (!own.has(confNo)) foreign.push(confNo);
  }
  for (const confNo of own) {
    if (!indexed.has(confNo)) toMap.add(confNo);
    for (const letterbox of directory.letterboxesUnder(confNo)) toMap.add(letterbox);
  }
  const seenOpen = [...indexed];
  if (withPersons) directory.secretLetterboxes?.set(pers_no, secretLetterboxes);
  else directory.openLetterboxes.forEach(addOpen);
  for (const letterbox of directory.secretLetterboxes?.get(pers_no) ?? []) toMap.add(letterbox);

  // An old text can get a new recipient, or a conference a new supervisor, with nobody being told.
  const active = memberships.filter(({ type }) => !type.passive);
  const followed = index.followedBy(kom.login);
  for (const confNo of mayHaveGrown(index, active, unread)) {
    if (!followed.has(confNo)) toMap.add(confNo);
  }
  const passive = memberships.filter(({ type }) => type.passive)
    .map(({ conference }) => conference);
  const open = [...indexed];
  const extra = [open.concat(foreign), open, passive]
    .find(({ length }) => length <= MAX_EXTRA_QUESTIONS);
  for (const confNo of extra ?? []) toMap.add(confNo);
  return {
    indexed: open.filter((confNo) => !toMap.has(confNo)),
    toMap: [...toMap],
    foreign,
    seenOpen,
    active: active.map(({ conference }) => conference),
  };
}
