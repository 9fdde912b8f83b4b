// The web client's block in a person's user area, which the gateway's push reads too. It is JSON in
// ASCII, with times in milliseconds:
//
//   {"version": 1, "entries": {"filter 0 author 7": {"at": 1798761600000, "value": {"author": 7}}}}
//
// These are the keys, and their values:
//
// - `filter CONFERENCE KIND TARGET`: one of `author`, `subject` and `thread`; optionally
//   `conference` and `until`; and `label` and `conference_name` to show. A `subject` is compared by
//   its first 100 characters, without case, "Re:" or "Sv:". A `thread` is a text and all that lead
//   to it through their first parents. A `conference` must be among the text's recipients.
// - `mark TYPE`: the type's name.
// - `conferences seen`: the `conf_no` and `creation_time` of the last one listed as new.
//
// A writer saves with `If-Match`, lets the later `at` win for each key, and keeps what it does not
// know. A removed entry loses only its `value`. A block of another version is neither used nor
// changed.

export const PREFERENCES_BLOCK = "httpkom";

const VERSION = 1;

/** How many removals are remembered, so that a late or repeated save cannot undo them. */
const MOST_REMOVED = 200;

/** With no value, it has been removed. */
export interface Preference {
  /** When it was set, in milliseconds. */
  at: number;
  value?: unknown;
}

export type Preferences = Record<string, Preference>;

/** Other fields may stand beside these, and are kept. */
export interface PreferencesBlock {
  version: number;
  entries: Preferences;
}

export const EMPTY_PREFERENCES: PreferencesBlock = { version: VERSION, entries: {} };

/** Gives `undefined` for a block that is damaged, or has a later version. */
export function parsePreferences(text: string): PreferencesBlock | undefined {
  try {
    const block: PreferencesBlock = JSON.parse(text);
    const isWhole = Object.values(block.entries).every(({ at }) => Number.isFinite(at));
    return block.version === VERSION && isWhole ? block : undefined;
  } catch {
    return undefined;
  }
}

/** For each key the later entry counts, in whatever order the changes come. */
export function mergePreferences(
  stored: Preferences,
  changes: Iterable<[key: string, Preference]>,
): Preferences {
  const merged = new Map(Object.entries(stored));
  for (const [key, change] of changes) {
    if (change.at > (merged.get(key)?.at ?? -1)) merged.set(key, change);
  }
  return Object.fromEntries(merged);
}

/** The block as it is stored. It is ASCII, so no client's choice of encoding can change it. */
export function formatPreferences(block: PreferencesBlock): string {
  const entries = Object.entries(block.entries);
  const removed = entries.filter(([, { value }]) => value === undefined);
  const forgotten = new Set(removed.sort(([, a], [, b]) => b.at - a.at).slice(MOST_REMOVED));
  const kept = Object.fromEntries(entries.filter((entry) => !forgotten.has(entry)));
  return JSON.stringify({ ...block, entries: kept }).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
