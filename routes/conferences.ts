import * as z from "zod";
import {
  aux,
  boolean,
  confNo,
  flags,
  integer,
  latin1,
  newName,
  textNo,
} from "../lib/api/fields.ts";
import { conf_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { changeConference } from "../lib/kom/conferences/settings.ts";
import {
  createConference,
  describeMicroConference,
  readConference,
} from "../lib/kom/conferences/conferences.ts";
import { lookUp } from "../lib/kom/conferences/lookup.ts";
import { Conference, MicroConference } from "../lib/api/shapes/conferences.ts";
import { ConferenceName } from "../lib/api/shapes/common.ts";
import { int32 } from "../lib/protocol/codecs.ts";

const type = flags(
  "rd_prot",
  "original",
  "secret",
  "letterbox",
  "allow_anonymous",
  "forbid_secret",
);

/** A number, or the `{conf_no, name}` that a reply gave. */
const reference = z.preprocess((value) => Object(value).conf_no ?? value, confNo);

export const conferenceRoutes = [
  route({
    name: "findConferences",
    method: "GET",
    path: "/{server}/conferences/",
    access: "session",
    summary: "Look up conferences and persons by name",
    query: z.object({
      name: latin1("pres").describe("A name, which may be abbreviated, or a number as in `#7`."),
      "want-pers": boolean.optional().describe("True unless stated."),
      "want-persons": boolean.optional().describe("The same as `want-pers`."),
      "want-confs": boolean.default(true),
    }),
    reply: z.object({ conferences: z.array(ConferenceName) }),
    async handler({ kom, query }) {
      const want_pers = query["want-pers"] ?? query["want-persons"] ?? true;
      return {
        conferences: await lookUp(kom, query.name, { want_pers, want_confs: query["want-confs"] }),
      };
    },
  }),
  route({
    name: "createConference",
    method: "POST",
    path: "/{server}/conferences/",
    access: "login",
    summary: "Create a conference",
    body: z.object({ name: newName("Baking"), type: type.optional() }),
    status: 201,
    reply: ConferenceName,
    handler: ({ kom, body }) => createConference(kom, body.name, body.type),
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
      "0 removes a text or a conference from a field. If one change is refused, the others are undone.",
    body: z.object({
      name: newName("Baking"),
      presentation: textNo,
      msg_of_day: textNo,
      type,
      supervisor: reference,
      super_conf: reference,
      permitted_submitters: reference,
      nice: integer(0, int32.max, 77),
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
    handler: ({ kom, params }) => kom.call("delete-conf", params),
  }),
];
