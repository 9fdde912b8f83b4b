import type { Feature } from "../../core/feature.ts";
import { ConferenceScreen } from "./conference_screen.tsx";
import { ConferencesScreen } from "./list_screen.tsx";
import { NewConferenceScreen } from "./new_screen.tsx";

export const conferences: Feature = {
  screens: [
    { path: "/conferences", section: "conferences", component: ConferencesScreen },
    { path: "/conferences/new", section: "conferences", component: NewConferenceScreen },
    { path: "/conferences/:id", section: "conferences", component: ConferencesScreen },
    { path: "/conference/:no", section: "conferences", component: ConferenceScreen },
  ],
};
