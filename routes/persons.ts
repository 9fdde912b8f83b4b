import * as z from "zod";
import { latin1, newName, textNo } from "../lib/http/fields.ts";
import { type Route, route } from "../lib/http/route.ts";
import { readPerson } from "../lib/kom/persons.ts";
import { Person, PersonName } from "../lib/kom/shapes.ts";
import { prepare } from "../lib/protocol/requests.ts";
import { personalFlags } from "../lib/protocol/types.ts";
import { sendGuarded } from "../lib/sessions/guarded_calls.ts";

export const personRoutes: Route[] = [
  route({
    method: "POST",
    path: "/{server}/persons/",
    access: "session",
    summary: "Create a person",
    description: "Does not log in.",
    body: z.object({ name: newName("Dagny Lind"), passwd: latin1("hemligt") }),
    status: 201,
    reply: PersonName,
    async handler(context) {
      const call = prepare("create-person", {
        ...context.body,
        flags: personalFlags.none,
        aux_items: [],
      });
      return { pers_no: await sendGuarded(context, call), pers_name: context.body.name };
    },
  }),
  route({
    method: "GET",
    path: "/{server}/persons/{pers_no}",
    access: "login",
    summary: "Read a person's status",
    reply: Person,
    handler: ({ kom, params }) => readPerson(kom, params.pers_no),
  }),
  route({
    method: "POST",
    path: "/{server}/persons/{pers_no}/set-presentation",
    access: "login",
    summary: "Set a person's presentation",
    description: "Text 0 removes it.",
    body: z.object({ text_no: textNo }),
    status: 201,
    handler: ({ kom, params, body }) =>
      kom.call("set-presentation", { conf_no: params.pers_no, ...body }),
  }),
  route({
    method: "POST",
    path: "/{server}/persons/{pers_no}/set-passwd",
    access: "login",
    summary: "Change a person's password",
    description: "`old_pwd` is the password of the one who is logged in.",
    body: z.object({ old_pwd: latin1("hemligt"), new_pwd: latin1("nytt") }),
    status: 201,
    handler: (context) =>
      sendGuarded(context, prepare("set-passwd", { ...context.params, ...context.body })),
  }),
];
