import { computed } from "@preact/signals";
import type { Feature } from "../../core/feature.ts";
import { Home } from "../home/home.tsx";
import { reportError } from "../../ui/toasts.tsx";
import { readMarkerOf } from "./read_marker.ts";
import { Reader } from "./reader.tsx";
import { unreadOf } from "./unread.ts";

export const reading: Feature = {
  screens: [
    { path: "/", section: "home", component: Home },
    // Where a member arrives who has signed up, or who logs in from there.
    { path: "/sign-up", section: "home", component: Home },
    { path: "/read", section: "home", component: Reader, hasBar: true },
    { path: "/read/:no", section: "home", component: Reader, hasBar: true },
  ],
  start(user): void {
    const marker = readMarkerOf(user);
    marker.onError = reportError;
    // Tabs share a session, and the gateway sends a session no event for its own marks.
    const tabs = new BroadcastChannel(`httpkom read marks ${user.store.stamp}`);
    marker.onMark = (textNos, isRead) =>
      user.signal.aborted || tabs.postMessage({ textNos, isRead });
    user.onOwnChange = () => tabs.postMessage(null);
    tabs.onmessage = ({ data }) =>
      data ? marker.announce(data.textNos, data.isRead) : user.markStale();
    // A phone may close a hidden page without a word.
    for (const name of ["visibilitychange", "pagehide"]) addEventListener(name, marker.save, user);
    user.signal.addEventListener("abort", () => tabs.close());
  },
  badges(user) {
    const { total } = unreadOf(user);
    return { home: computed(() => total.value?.count ?? 0) };
  },
};
