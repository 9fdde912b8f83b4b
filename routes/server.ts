import * as z from "zod";
import { reference } from "../lib/api/conference_fields.ts";
import { textNo } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { changeServerInfo, readServerInfo } from "../lib/kom/server/info.ts";
import { textLimit } from "../lib/kom/server/text_limit.ts";
import { count } from "../lib/api/shapes/common.ts";
import { readServerStatus } from "../lib/kom/server/status.ts";
import { ServerInfo, ServerStatus } from "../lib/api/shapes/server.ts";

/** Left in a request's body for the fields around a file. */
const OTHER_FIELDS = 4096;

export const serverRoutes = [
  route({
    name: "readServerInfo",
    method: "GET",
    path: "/{server}/server/info",
    access: "session",
    summary: "Read the server's version and special conferences",
    reply: ServerInfo,
    handler: ({ kom }) => readServerInfo(kom),
  }),
  route({
    name: "changeServerInfo",
    method: "PATCH",
    path: "/{server}/server/info",
    access: "login",
    summary: "Change the message of the day or the special conferences",
    description: "Needs an administrator's privileges, enabled. Text 0 removes the message. " +
      "The server checks all its settings whenever a special conference changes. If the message of " +
      "the day has been deleted, the gateway then sets it to 0. If another special conference has " +
      "been deleted, the reply is a 409 that names the field to change as well.",
    body: z.object({
      conf_pres_conf: reference,
      pers_pres_conf: reference,
      motd_conf: reference,
      kom_news_conf: reference,
      motd_of_lyskom: textNo,
    }).partial().meta({ examples: [{ motd_of_lyskom: 1 }] }),
    errors: { 409: "A field that was not changed must be, or the login changed." },
    handler: ({ kom, body }) => changeServerInfo(kom, body),
  }),
  route({
    name: "readServerStatus",
    method: "GET",
    path: "/{server}/server/status",
    access: "login",
    summary: "Read the server's time, start time and counts",
    reply: ServerStatus,
    handler: ({ kom }) => readServerStatus(kom),
  }),
  route({
    name: "readServerLimits",
    method: "GET",
    path: "/{server}/server/limits",
    access: "login",
    summary: "Read how large a text or a file may be",
    reply: z.object({
      text_length: count(131_072).describe(
        "The bytes of subject, line feed and body that both the server and, in base64, the gateway take.",
      ),
    }),
    async handler({ kom, settings }) {
      const most = Math.floor(Math.max(settings.maxBodySize - OTHER_FIELDS, 0) * 3 / 4);
      return { text_length: await textLimit(kom, most) };
    },
  }),
  route({
    name: "syncServer",
    method: "POST",
    path: "/{server}/server/sync",
    access: "login",
    summary: "Have the server save its database",
    description: "Needs an administrator's privileges, enabled, unless the server lets anyone.",
    handler: ({ kom }) => kom.call("sync-kom", {}),
  }),
];
