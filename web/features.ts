import { account } from "./account/mod.ts";
import type { Feature } from "./core/feature.ts";
import { offline } from "./offline/mod.ts";
import { people } from "./people/mod.ts";
import { search } from "./search/mod.ts";

export const FEATURES: Feature[] = [people, search, account, offline];
