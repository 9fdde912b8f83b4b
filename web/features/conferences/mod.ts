import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const ConferenceScreen = lazy(() =>
  import("./conference_screen.tsx").then((m) => m.ConferenceScreen)
);
const ConferencesScreen = lazy(() => import("./list_screen.tsx").then((m) => m.ConferencesScreen));
const NewConferenceScreen = lazy(() =>
  import("./new_screen.tsx").then((m) => m.NewConferenceScreen)
);

export const conferences: Feature = {
  screens: [
    { path: "/conferences", section: "conferences", component: ConferencesScreen },
    { path: "/conferences/new", section: "conferences", component: NewConferenceScreen },
    { path: "/conferences/:id", section: "conferences", component: ConferencesScreen },
    { path: "/conference/:no", section: "conferences", component: ConferenceScreen },
  ],
};
