import { account } from "./account/mod.ts";
import { conferences } from "./conferences/mod.ts";
import type { Feature } from "./core/feature.ts";
import { help } from "./help/mod.ts";
import { marks } from "./marks/mod.ts";
import { notifications } from "./notifications/mod.ts";
import { people } from "./people/mod.ts";
import { reading } from "./reading/mod.ts";
import { search } from "./search/mod.ts";
import { text } from "./text/mod.ts";
import { writing } from "./writing/mod.ts";

export const FEATURES: Feature[] = [
  reading,
  text,
  conferences,
  writing,
  marks,
  help,
  people,
  search,
  account,
  notifications,
];
