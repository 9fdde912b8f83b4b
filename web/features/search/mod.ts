import type { Feature } from "../../core/feature.ts";
import { SearchScreen } from "./search.tsx";

export const search: Feature = {
  screens: [{ path: "/search", section: "search", component: SearchScreen }],
};
