import * as z from "zod";
import { conf_no, local_no, pers_no, text_no } from "../lib/api/params.ts";
import { aux, integer, list, textNo } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { markTextAsRead, markTextAsUnread, markTextsAsRead } from "../lib/kom/reading/marking.ts";
import { readNextUnread } from "../lib/kom/reading/order.ts";
import { Text } from "../lib/api/shapes/texts.ts";
import { readOverview } from "../lib/kom/reading/overview.ts";
import { Unread, UnreadConference } from "../lib/api/shapes/memberships.ts";
import { readAllUnread, readUnread } from "../lib/kom/reading/unread.ts";
import { int32 } from "../lib/protocol/codecs.ts";

export const unreadRoutes = [
  route({
    name: "readOverview",
    method: "GET",
    path: "/{server}/persons/current/overview",
    access: "login",
    summary: "Count the unread texts in each conference",
    description: "The conferences that have any, in reading order.",
    reply: z.object({ conferences: z.array(UnreadConference) }),
    handler: async ({ kom }) => ({ conferences: await readOverview(kom) }),
  }),
  route({
    name: "listUnreadTexts",
    method: "GET",
    path: "/{server}/persons/current/unread-texts",
    access: "login",
    summary: "Read the next unread texts, in reading order",
    description:
      "Conferences go by priority, then position. In each comes the oldest unread text, " +
      "then its unread footnotes and comments, depth first. Marks nothing as read.",
    query: z.object({ limit: integer(1, 1000).default(20), aux }),
    reply: z.object({ texts: z.array(Text), has_more: z.boolean() }),
    handler: ({ kom, query }) => readNextUnread(kom, query),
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
    body: z.object({ no_of_unread: integer(0, int32.max, 10) }),
    absentIf: ["not-member"],
    handler: ({ kom, params, body }) => kom.call("set-unread", { ...params, ...body }),
  }),
  route({
    name: "markAsRead",
    method: "PUT",
    path: "/{server}/texts/{text_no}/read-marking",
    params: { text_no },
    access: "login",
    summary: "Mark a text as read",
    description: "In each of its conferences where the person is a member.",
    status: 201,
    handler: ({ kom, params }) => markTextAsRead(kom, params.text_no),
  }),
  route({
    name: "markAsUnread",
    method: "DELETE",
    path: "/{server}/texts/{text_no}/read-marking",
    params: { text_no },
    access: "login",
    summary: "Mark a text as unread",
    handler: ({ kom, params }) => markTextAsUnread(kom, params.text_no),
  }),
  route({
    name: "markMany",
    method: "POST",
    path: "/{server}/texts/read-markings",
    access: "login",
    summary: "Mark many texts as read",
    description: "Skips those that are gone.",
    body: z.object({ text_nos: list(textNo, 1000) }),
    handler: ({ kom, body }) => markTextsAsRead(kom, body.text_nos),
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
    handler: ({ kom, params }) =>
      kom.call("mark-as-read", { conf_no: params.conf_no, local_nos: [params.local_no] }),
  }),
];
