// Which of a thread's texts the keys act on.

import { type Signal, signal } from "@preact/signals";
import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { useKept, useKeys } from "../../ui/hooks.ts";

/** As much of a text must be on the screen for it to keep the keys, in pixels. */
const LEAST_SHOWN = 40;

function isShown(row: Element): boolean {
  const { top, bottom } = row.getBoundingClientRect();
  const head = document.querySelector(".page-head")!.getBoundingClientRect().bottom;
  return Math.min(bottom, innerHeight) - Math.max(top, head) >= Math.min(LEAST_SHOWN, bottom - top);
}

/**
 * The number of the text in focus, among the list's children with `data-row`. It moves with `j` and
 * `k`, with a click or Tab, and when that text is scrolled out of sight.
 */
export function useFocusedRow(list: RefObject<HTMLElement | null>, first: number): Signal<number> {
  const focused = useKept(["focused"], () => signal(first));
  const rows = (): HTMLElement[] => [...list.current!.querySelectorAll<HTMLElement>("[data-row]")];
  const numberOf = (row: HTMLElement): number => Number(row.dataset.row);
  const isFocused = (row: HTMLElement): boolean => numberOf(row) === focused.peek();

  function step(by: number): void {
    const all = rows();
    const row = all[all.findIndex(isFocused) + by];
    if (!row) return;
    focused.value = numberOf(row);
    // A hidden text's line is a button, which Enter then opens.
    (row.querySelector<HTMLElement>(".hidden-text") ?? row).focus({ preventScroll: true });
    row.scrollIntoView({ block: row.offsetHeight > innerHeight / 2 ? "start" : "nearest" });
  }

  function keepInSight(): void {
    const all = rows();
    const row = all.find(isFocused);
    const other = row && isShown(row) ? undefined : all.find(isShown);
    if (other) focused.value = numberOf(other);
  }

  function follow({ target }: Event): void {
    const row = (target as Element).closest<HTMLElement>("[data-row]");
    if (row) focused.value = numberOf(row);
  }

  useKeys({ j: () => step(1), k: () => step(-1) });
  useLayoutEffect(() => {
    const leaving = new AbortController();
    addEventListener("scroll", keepInSight, leaving);
    list.current!.addEventListener("focusin", follow, leaving);
    return () => leaving.abort();
  }, []);
  // The text in focus may have been deleted.
  useLayoutEffect(() => void (rows().some(isFocused) || keepInSight()));
  return focused;
}
