import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const MarksScreen = lazy(() => import("./marks_screen.tsx").then((m) => m.MarksScreen));

export const marks: Feature = {
  screens: [{ path: "/marks", section: "marks", component: MarksScreen }],
};
