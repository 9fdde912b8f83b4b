import * as z from "zod";
import { integer, typedLatin1 } from "../lib/api/fields.ts";
import { session_no } from "../lib/api/params.ts";
import { route } from "../lib/http/route.ts";
import { readSession, readWhoIsOn } from "../lib/kom/persons/presence.ts";
import { Presence, SessionStatus } from "../lib/api/shapes/persons.ts";

export const presenceRoutes = [
  route({
    name: "listSessions",
    method: "GET",
    path: "/{server}/sessions/",
    access: "login",
    summary: "List who is on",
    reply: z.object({ sessions: z.array(Presence) }),
    handler: async ({ kom }) => ({ sessions: await readWhoIsOn(kom) }),
  }),
  route({
    name: "readSession",
    method: "GET",
    path: "/{server}/sessions/{session_no}",
    params: { session_no },
    access: "login",
    summary: "Read one session in full",
    reply: SessionStatus,
    handler: ({ kom, params, session }) => readSession(kom, params.session_no || session.sessionNo),
  }),
  route({
    name: "enablePrivileges",
    method: "PUT",
    path: "/{server}/sessions/current/privileges",
    access: "login",
    summary: "Put the person's privileges to use on this session",
    description: "255 enables them all, and 0 none. It gives nobody a privilege that they lack.",
    body: z.object({ level: integer(0, 255, 255) }),
    handler: ({ kom, body }) => kom.call("enable", body),
  }),
  route({
    name: "setDoing",
    method: "PUT",
    path: "/{server}/sessions/current/doing",
    access: "login",
    summary: "Set what others see this session doing",
    body: z.object({ text: typedLatin1("Reading.") }),
    handler: ({ kom, body }) => kom.call("change-what-i-am-doing", { what_am_i_doing: body.text }),
  }),
];
