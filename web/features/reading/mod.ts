import { computed } from "@preact/signals";
import { unreadOf } from "../../data/unread.ts";
import type { Feature } from "../../ui/feature.ts";
import { Home } from "./home.tsx";
import { Reader } from "./reader.tsx";

export const reading: Feature = {
  screens: [
    { path: "/", section: "home", component: Home },
    // Where a member arrives who has signed up, or who logs in from there.
    { path: "/sign-up", section: "home", component: Home },
    { path: "/read", section: "home", component: Reader, hasBar: true, hasAside: true },
    { path: "/read/:no", section: "home", component: Reader, hasBar: true, hasAside: true },
  ],
  badges(user) {
    const { total } = unreadOf(user);
    return { home: computed(() => total.value?.count ?? 0) };
  },
};
