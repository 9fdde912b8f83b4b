import { account } from "./features/account/mod.ts";
import { administration } from "./features/administration/mod.ts";
import { conferences } from "./features/conferences/mod.ts";
import { filters } from "./features/filters/mod.ts";
import { goTo } from "./features/go_to/mod.tsx";
import { help } from "./features/help/mod.ts";
import { marks } from "./features/marks/mod.ts";
import { newConferences } from "./features/new_conferences/mod.ts";
import { notifications } from "./features/notifications/mod.ts";
import { organising } from "./features/organising/mod.ts";
import { people } from "./features/people/mod.ts";
import { reading } from "./features/reading/mod.ts";
import { search } from "./features/search/mod.ts";
import { shell } from "./features/shell/mod.ts";
import { text } from "./features/texts/mod.ts";
import { writing } from "./features/writing/mod.ts";
import type { Feature } from "./ui/feature.ts";

export const FEATURES: Feature[] = [
  shell,
  reading,
  text,
  conferences,
  organising,
  writing,
  marks,
  filters,
  newConferences,
  goTo,
  help,
  people,
  search,
  account,
  notifications,
  administration,
];
