import * as z from "zod";
import {
  aux,
  boolean,
  flags,
  integer,
  newName,
  persNo,
  soughtName,
  textNo,
} from "../lib/api/fields.ts";
import {
  conferenceCursor,
  cursorAfter,
  namePattern,
  reference,
} from "../lib/api/conference_fields.ts";
import { conf_no } from "../lib/api/params.ts";
import { SearchQuery } from "../lib/api/search_query.ts";
import { route } from "../lib/http/route.ts";
import { changeConference } from "../lib/kom/conferences/settings.ts";
import {
  createConference,
  DEFAULT_NICE,
  describeMicroConference,
  readConference,
} from "../lib/kom/conferences/conferences.ts";
import { listConferences } from "../lib/kom/conferences/listing.ts";
import { lookUp } from "../lib/kom/conferences/lookup.ts";
import { Conference, MicroConference } from "../lib/api/shapes/conferences.ts";
import { ConferenceName, words } from "../lib/api/shapes/common.ts";
import { int32 } from "../lib/protocol/codecs.ts";
import { KomError } from "../lib/protocol/errors.ts";

const type = flags(
  "rd_prot",
  "original",
  "secret",
  "letterbox",
  "allow_anonymous",
  "forbid_secret",
);

const DEFAULT_PAGE = 100;

/** Any of these makes the reply a page. */
const listing = {
  contains: soughtName("news").describe("A part of the name, in any case."),
  regexp: namePattern.describe(
    "A pattern that the name must match, of up to 256 characters in JavaScript's syntax. Case counts, and å is a word character. " +
      "Back-references, look-around and very large repeats are a 400, so that no pattern can stall the gateway.",
  ),
  created_since: SearchQuery.shape.since,
  creator: persNo,
  details: boolean.describe("True gives each conference's full status."),
  limit: integer(1, 1000, DEFAULT_PAGE).describe(`${DEFAULT_PAGE} unless stated.`),
  cursor: conferenceCursor.describe("The `next` of the page before."),
};

const NEED_LOGIN = ["regexp", "created_since", "creator", "details"];

export const conferenceRoutes = [
  route({
    name: "findConferences",
    method: "GET",
    path: "/{server}/conferences/",
    access: "session",
    summary: "Look up or list conferences and persons",
    description:
      "`name` alone gives every match. Anything else gives pages in order of number: pass `next` as `cursor` until it is null. " +
      "A request reads at most about 5,000 statuses and 4 MiB of aux-items. Only `name` and `contains` work without a login.",
    query: z.object({
      name: soughtName("pres").optional()
        .describe("A name, which may be abbreviated, or a number as in `#7`."),
      "want-pers": boolean.optional().describe("True unless stated."),
      "want-persons": boolean.optional().describe("The same as `want-pers`."),
      "want-confs": boolean.default(true),
      ...z.object(listing).partial().shape,
      aux,
    }),
    reply: z.object({
      conferences: z.array(z.union([ConferenceName, Conference])),
      next: words("c4").nullable().optional(),
    }),
    async handler({ kom, query }) {
      const want_pers = query["want-pers"] ?? query["want-persons"] ?? true;
      const wanted = { want_pers, want_confs: query["want-confs"] };
      if (query.name !== undefined && !Object.keys(listing).some((name) => name in query)) {
        return { conferences: await lookUp(kom, query.name, wanted) };
      }
      // An empty `name` lists every name to anyone, so a part of a name gives away nothing more.
      const needsLogin = !query.contains || NEED_LOGIN.some((name) => name in query);
      if (needsLogin && kom.login.persNo === 0) throw KomError.of("login-first", 0);
      const { cursor: after = 0, limit = DEFAULT_PAGE, details = false } = query;
      const page = await listConferences(kom, { ...query, ...wanted, after, limit, details });
      const next = page.stoppedAt === undefined ? null : cursorAfter(page.stoppedAt);
      return { conferences: page.found, next };
    },
  }),
  route({
    name: "createConference",
    method: "POST",
    path: "/{server}/conferences/",
    access: "login",
    summary: "Create a conference",
    body: z.object({
      name: newName("Baking"),
      type: type.optional(),
      nice: integer(0, int32.max, DEFAULT_NICE).default(DEFAULT_NICE).describe(
        "How many days its texts are kept.",
      ),
    }),
    status: 201,
    reply: ConferenceName,
    handler: ({ kom, body }) => createConference(kom, body),
  }),
  route({
    name: "readConference",
    method: "GET",
    path: "/{server}/conferences/{conf_no}",
    params: { conf_no },
    access: "login",
    summary: "Read a conference's status",
    query: z.object({ micro: boolean.default(true).describe("False gives the full status."), aux }),
    reply: z.union([MicroConference, Conference]),
    handler: async ({ kom, params, query }) =>
      query.micro
        ? describeMicroConference(params.conf_no, await kom.call("get-uconf-stat", params))
        : readConference(kom, params.conf_no, query.aux),
  }),
  route({
    name: "changeConference",
    method: "PATCH",
    path: "/{server}/conferences/{conf_no}",
    params: { conf_no },
    access: "login",
    summary: "Change a conference's settings",
    description:
      "Unchanged fields are skipped, so a status can be edited and sent back. 0 removes a text or a conference from a field. " +
      "If one change is refused, the others are undone. One whose old value names something deleted cannot be, and is named in `not_undone`.",
    body: z.object({
      name: newName("Baking"),
      presentation: textNo,
      msg_of_day: textNo,
      type,
      supervisor: reference.describe("The conference whose members may change this one."),
      super_conf: reference.describe("Where comments and rejected texts go."),
      permitted_submitters: reference
        .describe("The conference whose members may write here, or 0 for anyone."),
      nice: integer(0, int32.max, 77).describe("How many days a text is kept."),
      keep_commented: integer(0, int32.max, 77)
        .describe("How many days a new comment keeps a text."),
    }).partial().meta({ examples: [{ name: "Baking", type: { original: 1 } }] }),
    handler: ({ kom, params, body }) => changeConference(kom, params.conf_no, body),
  }),
  route({
    name: "deleteConference",
    method: "DELETE",
    path: "/{server}/conferences/{conf_no}",
    params: { conf_no },
    access: "login",
    summary: "Delete a conference",
    description: "Deleting a letterbox deletes its person.",
    errors: { 409: "No administrator would be left, or the login changed." },
    handler: (context) =>
      context.protection.demote(
        context,
        context.params.conf_no,
        () => context.kom.call("delete-conf", context.params),
      ),
  }),
];
