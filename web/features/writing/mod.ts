import { computed } from "@preact/signals";
import type { Feature } from "../../core/feature.ts";
import { serverUrl, storage } from "../../core/page.ts";
import { draftsOf } from "./drafts.ts";
import { DraftsScreen } from "./drafts_screen.tsx";
import { takeOverDrafts } from "./old_drafts.ts";
import { WriteScreen } from "./write_screen.tsx";

/** A blank draft that is younger than this may still be open in another tab. */
const BLANK_KEPT_MS = 7 * 24 * 3600 * 1000;

export const writing: Feature = {
  screens: [
    { path: "/write", section: "drafts", component: WriteScreen, hasBar: true },
    { path: "/drafts", section: "drafts", component: DraftsScreen },
  ],
  start(user): void {
    takeOverDrafts(draftsOf(user), storage, serverUrl, user.person.pers_no);
    draftsOf(user).deleteBlank(Date.now() - BLANK_KEPT_MS);
  },
  badges: (user) => ({ drafts: computed(() => draftsOf(user).all().length) }),
};
