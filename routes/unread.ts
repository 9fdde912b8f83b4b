import * as z from "zod";
import { aux, integer, textNo } from "../lib/http/fields.ts";
import { type Route, route } from "../lib/http/route.ts";
import { markTextAsRead, markTextAsUnread, markTextsAsRead } from "../lib/kom/read_marking.ts";
import { readNextUnread } from "../lib/kom/reading_order.ts";
import { Text, Unread } from "../lib/kom/shapes.ts";
import { readAllUnread, readUnread } from "../lib/kom/unread.ts";
import { int32 } from "../lib/protocol/codecs.ts";

export const unreadRoutes: Route[] = [
  route({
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
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/unread/",
    access: "login",
    summary: "List the unread texts in every conference",
    reply: z.object({ list: z.array(Unread) }),
    handler: async ({ kom, params }) => ({ list: await readAllUnread(kom, params.pers_no) }),
  }),
  route({
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}/unread",
    access: "login",
    summary: "List the unread texts in one conference",
    reply: Unread,
    absentIf: ["not-member"],
    handler: ({ kom, params }) => readUnread(kom, params.pers_no, params.conf_no),
  }),
  route({
    method: "POST",
    path: "/{server}/persons/current/memberships/{conf_no}/unread",
    access: "login",
    summary: "Leave only a conference's last texts unread",
    body: z.object({ no_of_unread: integer(0, int32.max, 10) }),
    absentIf: ["not-member"],
    handler: ({ kom, params, body }) => kom.call("set-unread", { ...params, ...body }),
  }),
  route({
    method: "PUT",
    path: "/{server}/texts/{text_no}/read-marking",
    access: "login",
    summary: "Mark a text as read",
    description: "In each of its conferences where the person is a member.",
    status: 201,
    handler: ({ kom, params }) => markTextAsRead(kom, params.text_no),
  }),
  route({
    method: "DELETE",
    path: "/{server}/texts/{text_no}/read-marking",
    access: "login",
    summary: "Mark a text as unread",
    handler: ({ kom, params }) => markTextAsUnread(kom, params.text_no),
  }),
  route({
    method: "POST",
    path: "/{server}/texts/read-markings",
    access: "login",
    summary: "Mark many texts as read",
    description: "Skips those that are gone.",
    body: z.object({ text_nos: z.array(textNo).max(1000) }),
    handler: ({ kom, body }) => markTextsAsRead(kom, body.text_nos),
  }),
  route({
    method: "PUT",
    path: "/{server}/conferences/{conf_no}/texts/{local_no}/read-marking",
    access: "login",
    summary: "Mark a text as read in one conference",
    status: 201,
    absentIf: ["no-such-local-text", "local-text-zero"],
    handler: ({ kom, params }) =>
      kom.call("mark-as-read", { conf_no: params.conf_no, local_nos: [params.local_no] }),
  }),
];
