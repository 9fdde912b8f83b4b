import type { Feature, Screen } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

type Screens = typeof import("./screens.tsx");

function screen(path: string, section: Screen["section"], name: keyof Screens): Screen {
  const component = lazy(() => import("./screens.tsx").then((screens) => screens[name]));
  return { path, section, component };
}

export const organising: Feature = {
  screens: [
    screen("/organise/:no", "conferences", "OrganiseScreen"),
    screen("/organise/:no/:id", "conferences", "OrganiseScreen"),
    screen("/admin/conferences", "account", "EveryConferenceScreen"),
    screen("/admin/text", "account", "AnyTextScreen"),
  ],
};
