// The history's entries. Each has a key, under which its screen keeps its rows and its position.

import { signal } from "@preact/signals";
import { randomId } from "./format.ts";
import { paths } from "./paths.ts";

/** What the client stores in an entry of the history. */
interface EntryState {
  key: string;
  /** How many of the client's own entries come before it. */
  depth: number;
  /** The stamp of the store of the person who saw it. */
  owner?: string;
}

export interface Entry extends EntryState {
  path: string;
  query: URLSearchParams;
}

const MOST_KEPT_ENTRIES = 20;

const kept = new Map<string, Map<string, unknown>>();

/** Says whether an entry that `owner` saw may be shown now. */
let mayShow: (owner: string) => boolean = () => true;
let owner: string | undefined;

function readEntry(depthIfNew: number): Entry {
  const stored: Partial<EntryState> | null = history.state;
  const isHidden = stored?.owner !== undefined && !mayShow(stored.owner);
  const state = {
    key: !isHidden && stored?.key || randomId(),
    depth: stored?.depth ?? depthIfNew,
    owner: owner ?? (isHidden ? undefined : stored?.owner),
  };
  history.replaceState(state, "", isHidden ? paths.home : undefined);
  const [, path, search] = /^#?\/?([^?]*)\??(.*)/s.exec(location.hash)!;
  return { ...state, path: `/${path}`, query: new URLSearchParams(search) };
}

/** The entry that is shown. */
export const entry = signal<Entry>(readEntry(0));

/** What the screen of an entry keeps until the user comes back to it. */
export function keptIn(key: string): Map<string, unknown> {
  const values = kept.get(key) ?? new Map();
  kept.delete(key);
  kept.set(key, values);
  if (kept.size > MOST_KEPT_ENTRIES) kept.delete(kept.keys().next().value!);
  return values;
}

function arrive(): void {
  const { key, depth } = entry.peek();
  const reached = readEntry(depth + 1);
  if (reached.key !== key) keptIn(key).set("scroll", scrollY);
  entry.value = reached;
}

/** Goes to one of `paths`. With `replace`, a screen whose path stays the same keeps its state. */
export function navigate(address: string, { replace = false } = {}): void {
  const { path } = entry.peek();
  if (!replace) history.pushState(null, "", address);
  else {
    const key = address.split("?")[0] === `#${path}` ? history.state?.key : undefined;
    history.replaceState({ ...history.state, key }, "", address);
  }
  arrive();
}

/** Goes back, or to `fallback` if the user came straight here. */
export function goBack(fallback: string = paths.home): void {
  if (entry.peek().depth > 0) history.back();
  else navigate(fallback, { replace: true });
}

/**
 * Says whose the history is from now on. An entry that `canShow` turns down becomes the home screen
 * when it is reached, so that Back does not show one person's searches to the next.
 */
export function setHistoryOwner(
  stamp: string | undefined,
  canShow: (owner: string) => boolean,
): void {
  owner = stamp;
  mayShow = canShow;
  kept.clear();
  entry.value = readEntry(0);
}

history.scrollRestoration = "manual";
addEventListener("popstate", arrive);
