import type { Feature } from "../../ui/feature.ts";
import { lazy } from "../../ui/lazy.tsx";

const SearchScreen = lazy(() => import("./search.tsx").then((m) => m.SearchScreen));

export const search: Feature = {
  screens: [{ path: "/search", section: "search", component: SearchScreen }],
};
