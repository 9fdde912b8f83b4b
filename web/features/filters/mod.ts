import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const FiltersScreen = lazy(() => import("./filters_screen.tsx").then((m) => m.FiltersScreen));

export const filters: Feature = {
  screens: [{ path: "/account/filters", section: "account", component: FiltersScreen }],
};
