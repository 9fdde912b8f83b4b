import type { Feature } from "../../core/feature.ts";
import { MarksScreen } from "./marks_screen.tsx";

export const marks: Feature = {
  screens: [{ path: "/marks", section: "marks", component: MarksScreen }],
};
