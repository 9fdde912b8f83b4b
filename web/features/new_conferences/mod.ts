import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const Screen = lazy(() => import("./screen.tsx").then((m) => m.NewConferencesScreen));

export const newConferences: Feature = {
  screens: [{ path: "/new-conferences", section: "conferences", component: Screen }],
};
