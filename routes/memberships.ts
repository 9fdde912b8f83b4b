import * as z from "zod";
import { conf_no, pers_no } from "../lib/api/params.ts";
import { boolean, flags, integer } from "../lib/api/fields.ts";
import { noOfUnread } from "../lib/api/reading_fields.ts";
import { route } from "../lib/http/route.ts";
import {
  changeMembership,
  join,
  readMembers,
  readMembership,
  readMemberships,
} from "../lib/kom/conferences/memberships.ts";
import { Member, Membership } from "../lib/api/shapes/memberships.ts";
import { int16, int8 } from "../lib/protocol/codecs.ts";

const position = integer(0, int16.max);
const priority = integer(0, int8.max, 100);

const PAGE_SIZE = 100;
const pageSize = integer(0, int16.max, PAGE_SIZE);
const first = position.default(0).describe("How many of the matching entries to skip.");

const CHANGE_ERRORS = { 409: "The membership may no longer be secret, or the login changed." };

export const membershipRoutes = [
  route({
    name: "listMemberships",
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/",
    params: { pers_no },
    access: "login",
    summary: "List a person's memberships",
    query: z.object({
      unread: boolean.default(false).describe("Only those with unread texts."),
      passive: boolean.default(false).describe("Also the passive ones."),
      first,
      "no-of-memberships": pageSize.optional().describe("By default 100, or all with `unread`."),
    }),
    reply: z.object({ memberships: z.array(Membership), has_more: z.boolean() }),
    handler: ({ kom, params, query }) =>
      readMemberships(kom, params.pers_no, query, {
        first: query.first,
        count: query["no-of-memberships"] ?? (query.unread ? Infinity : PAGE_SIZE),
      }),
  }),
  route({
    name: "readMembership",
    method: "GET",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}",
    params: { pers_no, conf_no },
    access: "login",
    summary: "Read a membership",
    reply: Membership,
    absentIf: ["not-member"],
    handler: ({ kom, params }) => readMembership(kom, params),
  }),
  route({
    name: "join",
    method: "PUT",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}",
    params: { pers_no, conf_no },
    access: "login",
    summary: "Join a conference",
    description:
      "For another person this is an invitation unless `type` says otherwise, and takes no `no_of_unread`.",
    body: z.object({
      priority: priority.default(100),
      where: position.optional().describe("By default first, or for another person last."),
      type: flags("invitation").optional(),
      no_of_unread: noOfUnread.optional(),
    })
      .meta({ examples: [{ priority: 100, where: 0 }] }),
    status: 201,
    errors: CHANGE_ERRORS,
    handler: ({ kom, params, body }) => join(kom, params, body),
  }),
  route({
    name: "changeMembership",
    method: "PATCH",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}",
    params: { pers_no, conf_no },
    access: "login",
    summary: "Change a membership",
    description: "Set `passive` to go passive, and clear `invitation` to accept one.",
    body: z.object({
      priority,
      position,
      type: flags("invitation", "passive", "secret", "passive_message_invert"),
    })
      .partial().meta({ examples: [{ priority: 200, type: { passive: 0 } }] }),
    absentIf: ["not-member"],
    errors: CHANGE_ERRORS,
    handler: ({ kom, params, body }) => changeMembership(kom, params, body),
  }),
  route({
    name: "leave",
    method: "DELETE",
    path: "/{server}/persons/{pers_no}/memberships/{conf_no}",
    params: { pers_no, conf_no },
    access: "login",
    summary: "Leave a conference",
    absentIf: ["not-member"],
    handler: ({ kom, params }) => kom.call("sub-member", params),
  }),
  route({
    name: "listMembers",
    method: "GET",
    path: "/{server}/conferences/{conf_no}/members/",
    params: { conf_no },
    access: "login",
    summary: "List a conference's members",
    query: z.object({
      first,
      "no-of-memberships": pageSize.default(PAGE_SIZE),
      "no-of-members": pageSize.optional().describe(
        "The same as `no-of-memberships`.",
      ),
    }),
    reply: z.object({ members: z.array(Member), has_more: z.boolean() }),
    handler: ({ kom, params, query }) =>
      readMembers(kom, params.conf_no, {
        first: query.first,
        count: query["no-of-members"] ?? query["no-of-memberships"],
      }),
  }),
];
