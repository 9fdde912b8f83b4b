import * as z from "zod";
import { confNo, integer } from "../lib/api/fields.ts";
import { count, words } from "../lib/api/shapes/common.ts";
import { DirectoryEntry } from "../lib/api/shapes/conferences.ts";
import { route } from "../lib/http/route.ts";
import { directoryEntries, readDirectory } from "../lib/search/directory.ts";

const DEFAULT_PAGE = 50;
const LARGEST_PAGE = 100;

/** lyskomd's names are far shorter. */
const LONGEST_CURSOR = 1000;

const confNos = z.preprocess(
  (value) => typeof value === "string" ? value.split(",", LARGEST_PAGE + 1) : value,
  z.array(confNo).max(LARGEST_PAGE, `must have at most ${LARGEST_PAGE} numbers`),
);

export const directoryRoutes = [
  route({
    name: "readDirectory",
    method: "GET",
    path: "/{server}/directory/",
    access: "login",
    summary: "List conferences in alphabetical order",
    description:
      "The alphabet is the server's collate table. Pass `next` as `cursor` until it is null.",
    query: z.object({
      conf_nos: confNos.optional().describe(
        `Only these, in this order, as one page; at most ${LARGEST_PAGE}.`,
      ),
      limit: integer(1, LARGEST_PAGE, DEFAULT_PAGE).default(DEFAULT_PAGE),
      cursor: z.string().max(LONGEST_CURSOR, "must be the `next` of this list").optional()
        .meta({ examples: ["Kitchen"] })
        .describe("The `next` of the page before, or any name to start after."),
    }),
    reply: z.object({
      conferences: z.array(DirectoryEntry),
      total: count(12).describe("In all pages."),
      next: words("Kitchen").nullable(),
    }),
    async handler({ kom, query: { conf_nos, cursor, limit } }) {
      if (!conf_nos) return await readDirectory(kom, cursor, limit);
      const conferences = await directoryEntries(kom, conf_nos);
      return { conferences, total: conferences.length, next: null };
    },
  }),
];
