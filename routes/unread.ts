import * as z from "zod";
import { conf_no, local_no, pers_no, text_no } from "../lib/api/params.ts";
import { aux, boolean, confNo, integer, list, textNo } from "../lib/api/fields.ts";
import { InputError } from "../lib/api/errors.ts";
import { cursor, CURSOR_ERRORS, next, noOfUnread, since } from "../lib/api/reading_fields.ts";
import { route } from "../lib/http/route.ts";
import { markAsReadIn, markTextIn } from "../lib/kom/reading/local_marking.ts";
import { markText, markTexts } from "../lib/kom/reading/marking.ts";
import { readNextUnread } from "../lib/kom/reading/order.ts";
import { Text } from "../lib/api/shapes/texts.ts";
import { readOverview } from "../lib/kom/reading/overview.ts";
import { Unread, UnreadConference } from "../lib/api/shapes/memberships.ts";
import { readAllUnread, readUnread } from "../lib/kom/reading/unread.ts";
import { leaveLastUnread, leaveUnreadSince } from "../lib/kom/reading/set_unread.ts";

export const unreadRoutes = [
  route({
    name: "readOverview",
    method: "GET",
    path: "/{server}/persons/current/overview",
    access: "login",
    summary: "Count the unread texts in each conference",
    description: "The conferences that have any, in reading order.",
    query: z.object({
      texts: integer(1, 2000).optional().describe("Count and list up to this many texts in each."),
    }),
    reply: z.object({ conferences: z.array(UnreadConference) }),
    handler: async ({ kom, query }) => ({ conferences: await readOverview(kom, query.texts) }),
  }),
  route({
    name: "listUnreadTexts",
    method: "GET",
    path: "/{server}/persons/current/unread-texts",
    access: "login",
    summary: "Read the next unread texts, in reading order",
    description:
      "Conferences go by priority, then position. In each comes the oldest unread text, " +
      "then its unread footnotes and comments, depth first. No text comes before an unread " +
      "text that it comments on. A page may be short or empty before the end. Marks nothing as read.",
    query: z.object({
      limit: integer(1, 1000).default(20),
      conf_no: confNo.optional().describe("Only the texts that are unread in this conference."),
      cursor,
      aux,
    }),
    reply: z.object({ texts: z.array(Text), has_more: z.boolean(), next }),
    errors: CURSOR_ERRORS,
    handler: ({ kom, upstream, query }) => readNextUnread(kom, upstream, query),
  }),
  route({
    name: "listUnread",
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/unread/",
    params: { pers_no },
    access: "login",
    summary: "List the unread texts in every conference",
    reply: z.object({ list: z.array(Unread) }),
    handler: async ({ kom, params }) => ({ list: await readAllUnread(kom, params.pers_no) }),
  }),
  route({
    name: "readUnread",
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}/unread",
    params: { pers_no, conf_no },
    access: "login",
    summary: "List the unread texts in one conference",
    reply: Unread,
    absentIf: ["not-member"],
    handler: ({ kom, params }) => readUnread(kom, params.pers_no, params.conf_no),
  }),
  route({
    name: "setUnread",
    method: "POST",
    path: "/{server}/persons/current/memberships/{conf_no}/unread",
    params: { conf_no },
    access: "login",
    summary: "Leave only a conference's last texts unread",
    description: "Give `no_of_unread`, or `since` for the texts that came at or after a time.",
    body: z.object({ no_of_unread: noOfUnread.optional(), since }).meta({
      examples: [{ no_of_unread: 10 }],
    }),
    absentIf: ["not-member"],
    handler({ kom, params, body: { no_of_unread, since } }) {
      if (since === undefined) {
        if (no_of_unread === undefined) throw new InputError('Missing "no_of_unread".');
        return leaveLastUnread(kom, params.conf_no, no_of_unread);
      }
      if (no_of_unread !== undefined) {
        throw new InputError('Give "no_of_unread" or "since", not both.');
      }
      return leaveUnreadSince(kom, params.conf_no, since);
    },
  }),
  route({
    name: "markAsRead",
    method: "PUT",
    path: "/{server}/texts/{text_no}/read-marking",
    params: { text_no },
    access: "login",
    summary: "Mark a text as read",
    description: "In each of its conferences where the person is a member.",
    query: z.object({ conf_no: confNo.optional().describe("In this conference only.") }),
    status: 201,
    handler: ({ kom, params: { text_no }, query: { conf_no } }) =>
      conf_no === undefined ? markText(kom, text_no, true) : markTextIn(kom, conf_no, text_no),
  }),
  route({
    name: "markAsUnread",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/read-marking",
    params: { text_no },
    access: "login",
    summary: "Mark a text as unread",
    handler: ({ kom, params }) => markText(kom, params.text_no, false),
  }),
  route({
    name: "markMany",
    method: "POST",
    path: "/{server}/texts/read-markings",
    access: "login",
    summary: "Mark many texts as read or unread",
    description: "Skips those that are gone. A tree that is too large for one request gives " +
      "`next`: repeat the request with that as `cursor`.",
    query: z.object({ cursor }),
    body: z.object({
      text_nos: list(textNo, 1000),
      read: boolean.default(true),
      tree: boolean.default(false).describe("Also all that is below each of them."),
    }),
    reply: z.object({ next }) as z.ZodType<{ next: string | null } | void>,
    emptyWhen: "All are marked.",
    errors: CURSOR_ERRORS,
    async handler({ kom, upstream, query, body }) {
      const next = await markTexts(kom, upstream.cursors, { ...body, ...query });
      return next ? { next } : undefined;
    },
  }),
  route({
    name: "markAsReadIn",
    method: "PUT",
    path: "/{server}/conferences/{conf_no}/texts/{local_no}/read-marking",
    params: { conf_no, local_no },
    access: "login",
    summary: "Mark a text as read in one conference",
    status: 201,
    absentIf: ["no-such-local-text", "local-text-zero"],
    handler: ({ kom, params }) => markAsReadIn(kom, params.conf_no, params.local_no),
  }),
];
