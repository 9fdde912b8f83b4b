import * as z from "zod";
import { latin1 } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { readWhoIsOn } from "../lib/kom/persons/presence.ts";
import { Presence } from "../lib/api/shapes/persons.ts";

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
    name: "setDoing",
    method: "PUT",
    path: "/{server}/sessions/current/doing",
    access: "login",
    summary: "Set what others see this session doing",
    body: z.object({ text: latin1("Reading.") }),
    handler: ({ kom, body }) => kom.call("change-what-i-am-doing", { what_am_i_doing: body.text }),
  }),
];
