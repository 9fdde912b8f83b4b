import { computed, effect } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import { formatNumber } from "../../core/format.ts";
import { serverName } from "../../core/page.ts";
import { unreadOf } from "../../data/unread.ts";
import type { User } from "../../data/user.ts";

/** A browser refuses this for a page that is not installed, or lacks it. 0 removes the number. */
function showOnIcon(count: number): void {
  navigator.setAppBadge?.(count).catch(() => {});
}

/**
 * Names the tab, and shows the number of unread texts there and on the home screen's icon. The
 * browser's history keeps titles after a logout, so they hold no name or subject.
 */
export function useTitle(user: User, section: string | undefined): void {
  const { total } = unreadOf(user);
  useLayoutEffect(() =>
    effect(() => {
      const { count = 0, hasMore = false } = total.value ?? {};
      const unread = count > 0 ? `(${formatNumber(count)}${hasMore ? "+" : ""}) ` : "";
      document.title = unread + (section ? `${section} · ` : "") + serverName;
    }), [section]);
  useLayoutEffect(() => {
    // Until the count is known, the icon keeps the one from last time.
    const stop = computed(() => total.value?.count)
      .subscribe((count) => count === undefined || showOnIcon(count));
    return () => {
      stop();
      document.title = serverName;
      showOnIcon(0);
    };
  }, []);
}
