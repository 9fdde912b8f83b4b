import type { Feature } from "../../core/feature.ts";
import { TextScreen } from "./text_screen.tsx";
import { ThreadScreen } from "./thread_screen.tsx";

export const text: Feature = {
  screens: [
    { path: "/text/:no", section: "conferences", component: TextScreen },
    { path: "/thread/:no", section: "conferences", component: ThreadScreen },
  ],
};
