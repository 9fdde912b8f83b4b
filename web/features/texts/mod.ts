import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const TextScreen = lazy(() => import("./text_screen.tsx").then((m) => m.TextScreen));
const ThreadScreen = lazy(() => import("./thread_screen.tsx").then((m) => m.ThreadScreen));

export const text: Feature = {
  screens: [
    { path: "/text/:no", section: "conferences", component: TextScreen },
    { path: "/thread/:no", section: "conferences", component: ThreadScreen },
  ],
};
