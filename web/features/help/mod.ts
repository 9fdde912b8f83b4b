import type { Feature } from "../../core/feature.ts";
import { HelpScreen } from "./help_screen.tsx";

export const help: Feature = {
  screens: [{ path: "/help", section: "help", component: HelpScreen }],
};
