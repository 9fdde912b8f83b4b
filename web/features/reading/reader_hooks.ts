// What the reader knows of the screen: how far a text has been scrolled, and how long it has shown.

import { type Signal, useSignal } from "@preact/signals";
import type { RefObject } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";

/** A press that comes this soon after something appeared by itself was meant for what was before. */
export const SETTLE_MS = 600;

/** Nobody reads a text in less time than this, so a press that soon is half of a double tap. */
export const GLANCE_MS = 300;

/** False for `ms` after `key` changes. While `key` is false, so is this. */
export function useSettled(key: unknown, ms: number): boolean {
  const appearance = useMemo(() => ({ ms }), [key]);
  const settled = useSignal<object>();
  useLayoutEffect(() => {
    if (!key || ms === 0) return;
    const timer = setTimeout(() => settled.value = appearance, ms);
    return () => clearTimeout(timer);
  }, [appearance]);
  return Boolean(key) && (appearance.ms === 0 || settled.value === appearance);
}

/** A desktop has its buttons in the head, and no bar. */
const lowerEdge = (): number =>
  document.querySelector(".page-bar")?.getBoundingClientRect().top ?? innerHeight;

/** Whether the end of the text, its files and its remarks is above the bar, or there is no text. */
export function isEndShown(stage: HTMLElement): boolean {
  const content = [...stage.querySelectorAll(".text-content, .text-files, .remarks")].at(-1);
  return !content || content.getBoundingClientRect().bottom <= lowerEdge() + 1;
}

/** Scrolls by a screenful, less two lines to keep one's place by. */
export function scrollOn(): void {
  const room = lowerEdge() - document.querySelector(".page-head")!.getBoundingClientRect().bottom;
  scrollBy(0, Math.max(room - 56, room / 2));
}

/** Follows `isEndShown` through scrolling and changes of size. */
export function useEndShown(stage: RefObject<HTMLElement | null>): Signal<boolean> {
  const isShown = useSignal(true);
  useLayoutEffect(() => {
    const look = (): unknown => isShown.value = isEndShown(stage.current!);
    const sizes = new ResizeObserver(look);
    sizes.observe(stage.current!);
    const leaving = new AbortController();
    for (const name of ["scroll", "resize"]) addEventListener(name, look, leaving);
    return () => {
      leaving.abort();
      sizes.disconnect();
    };
  }, []);
  return isShown;
}
