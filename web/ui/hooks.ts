import { type Signal, useSignal } from "@preact/signals";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { type ListPage, type Loadable, PagedList, Resource } from "../core/loading.ts";
import { entry, keptIn } from "../core/router.ts";
import { conferencesOf } from "../data/conferences.ts";
import { textsOf } from "../data/texts.ts";
import type { Topic, User } from "../data/user.ts";
import type { Conference, Text } from "../sdk.ts";
import { keyOf } from "./keys.ts";
import { reportError } from "./toasts.tsx";

/**
 * A value that Back finds again. `key` is a name and then all that the value depends on; the
 * screen keeps one value for each name.
 */
export function useKept<Value>(key: Key, make: () => Value): Value {
  const whole = JSON.stringify(key);
  return useMemo(() => {
    const kept = keptIn(entry.peek().key) as Map<string, [string, Value]>;
    if (kept.get(key[0])?.[0] !== whole) kept.set(key[0], [whole, make()]);
    return kept.get(key[0])![1];
  }, [whole]);
}

type Key = [name: string, ...unknown[]];

/** Reloads a value now, after any break, and when one of the topics is announced. */
export function useLoaded<Value>(
  user: User,
  key: Key,
  make: () => Loadable<Value>,
  ...topics: Topic[]
): Loadable<Value> {
  const loadable = useKept(key, make);
  useLayoutEffect(() => {
    loadable.reload();
    let hadValue = false;
    const stops = [
      user.onStale(loadable.reload, ...topics),
      loadable.value.subscribe((value) => {
        // The device's copy has been dropped, perhaps by another tab.
        if (hadValue && value === undefined) loadable.reload();
        hadValue = value !== undefined;
      }),
    ];
    return () => stops.forEach((stop) => stop());
  }, [loadable]);
  return loadable;
}

/** The same for a value that the device does not keep. After Back the old one is shown meanwhile. */
export function useResource<Value>(
  user: User,
  key: Key,
  fetch: () => Promise<Value>,
  ...topics: Topic[]
): Loadable<Value> {
  return useLoaded(user, key, () => new Resource(fetch), ...topics);
}

/** A text: the device's copy at once, and kept current while it is shown. */
export function useText(user: User, textNo: number): Loadable<Text> {
  return useLoaded(user, [`text ${textNo}`], () => textsOf(user).watch(textNo), `text ${textNo}`);
}

/** The same for a conference. */
export function useConference(user: User, confNo: number): Loadable<Conference> {
  const topic = `conference ${confNo}` as const;
  return useLoaded(user, [topic], () => conferencesOf(user).watch(confNo), topic);
}

/**
 * Fetches a list's first page. After Back it has the rows that it had. With `topics`, it is fetched
 * again after Back, after any break, and when one of them is announced.
 */
export function usePagedList<Item>(
  user: User,
  key: Key,
  fetch: (cursor: string | undefined) => Promise<ListPage<Item>>,
  topics?: Topic[],
): PagedList<Item> {
  const list = useKept(key, () => new PagedList(fetch));
  useLayoutEffect(() => {
    if (topics || list.items.peek().length === 0) list.reload();
    return user.onStale(
      () => topics ? list.reload() : list.error.peek() && list.more(),
      ...topics ?? [],
    );
  }, [list]);
  return list;
}

/** A function that stays the same, and calls the newest `action`. */
function useLatest<Args extends unknown[], Result>(
  action: (...args: Args) => Result,
): (...args: Args) => Result {
  const latest = useRef(action);
  latest.current = action;
  return useMemo(() => (...args) => latest.current(...args), []);
}

export interface Action<Args extends unknown[]> {
  /** Does nothing while an earlier run is under way, so a double click acts once. */
  run(...args: Args): Promise<void>;
  isBusy: Signal<boolean>;
}

/** Something that the user asks for. A failure goes to `onError`, or else is shown as a toast. */
export function useAction<Args extends unknown[]>(
  work: (...args: Args) => unknown,
  onError: (error: unknown) => void = reportError,
): Action<Args> {
  const isBusy = useSignal(false);
  const run = useLatest(async (...args: Args) => {
    if (isBusy.peek()) return;
    isBusy.value = true;
    try {
      await work(...args);
    } catch (error) {
      onError(error);
    }
    isBusy.value = false;
  });
  return { run, isBusy };
}

/** Whether a key press belongs to a field, a dialog or the browser, and so is no shortcut. */
function isTaken(event: KeyboardEvent): boolean {
  const target = event.target as Element;
  return event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey ||
    target.closest("input, textarea, select, dialog") !== null ||
    keyOf(event) === " " && (event.shiftKey || target.matches("button, summary"));
}

/** Keyboard shortcuts, by the names that `keyOf` gives. The help screen lists them. */
export function useKeys(keys: Record<string, ((event: KeyboardEvent) => unknown) | false>): void {
  const onKey = useLatest((event: KeyboardEvent) => {
    const key = keyOf(event);
    const action = Object.hasOwn(keys, key) && keys[key];
    if (!action || isTaken(event)) return;
    event.preventDefault();
    try {
      if (!event.repeat || key === " ") action(event);
    } catch (error) {
      reportError(error);
    }
  });
  useLayoutEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}

export interface Lookup<Value> {
  /** The answer for an earlier text stays until the new one comes. */
  value?: Value;
  error?: unknown;
  /** Whether this is the answer for what is typed now. */
  isCurrent: boolean;
}

const TYPING_PAUSE_MS = 150;

/** Looks up what is typed, at a pause in the typing. A late answer never replaces a newer one. */
export function useLookup<Value>(
  typed: string,
  lookUp: (typed: string, signal: AbortSignal) => Promise<Value>,
): Lookup<Value> {
  const answer = useSignal<{ typed?: string; value?: Value; error?: unknown }>({});
  useEffect(() => {
    const leaving = new AbortController();
    const timer = setTimeout(async () => {
      const outcome = await lookUp(typed, leaving.signal)
        .then((value) => ({ value }), (error) => ({ error }));
      if (!leaving.signal.aborted) answer.value = { typed, ...outcome };
    }, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      leaving.abort();
    };
  }, [typed]);
  return { ...answer.value, isCurrent: answer.value.typed === typed };
}

/** Fetches a value for as long as the component is shown. Back does not find it again. */
export function useFetched<Value>(key: unknown, fetch: () => Promise<Value>): Resource<Value> {
  const resource = useMemo(() => new Resource(fetch), [key]);
  useEffect(() => void resource.reload(), [resource]);
  return resource;
}
