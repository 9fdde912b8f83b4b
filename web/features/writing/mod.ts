import { computed } from "@preact/signals";
import { countUnsentPosts } from "../../data/posting.ts";
import { setCommentForm } from "../../text/commenting.tsx";
import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";
import { followSelection } from "./selection.ts";

const WriteScreen = lazy(() => import("./write_screen.tsx").then((m) => m.WriteScreen));
const DraftsScreen = lazy(() => import("./drafts_screen.tsx").then((m) => m.DraftsScreen));

export const writing: Feature = {
  screens: [
    { path: "/write", section: "drafts", component: WriteScreen, hasBar: true },
    { path: "/drafts", section: "drafts", component: DraftsScreen },
  ],
  load(): void {
    followSelection();
    setCommentForm(lazy(() => import("./comment_form.tsx").then((m) => m.CommentForm)));
  },
  badges: (user) => ({ drafts: computed(() => countUnsentPosts(user)) }),
};
