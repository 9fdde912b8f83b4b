import type { Feature, ScreenProps } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const HelpScreen = lazy<ScreenProps>(() => import("./help_screen.tsx").then((m) => m.HelpScreen));

export const help: Feature = {
  screens: [{ path: "/help", section: "help", component: HelpScreen }],
};
