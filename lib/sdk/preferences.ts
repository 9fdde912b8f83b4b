// The web client's block in a person's user area, which the gateway's push reads too. Its format
// is in docs/texts.md.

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
