import * as z from "zod";
import { pers_no } from "../lib/api/params.ts";
import { blankable, boolean, flags, latin1, newName, textNo } from "../lib/api/fields.ts";
import { route } from "../lib/http/route.ts";
import { changePerson, readPerson } from "../lib/kom/persons/persons.ts";
import { token } from "../lib/api/shapes/joining.ts";
import { Person } from "../lib/api/shapes/persons.ts";
import { PersonName } from "../lib/api/shapes/common.ts";
import { personalFlags } from "../lib/protocol/types.ts";
import { NOT_STORED } from "./sessions.ts";

export const personRoutes = [
  route({
    name: "createPerson",
    method: "POST",
    path: "/{server}/persons/",
    access: "session",
    summary: "Create a person",
    description:
      "Does not log in. The person is their own supervisor. Where sign-up is not open, " +
      "it takes an invitation or an administrator, and is else a 400, `sign-up-closed`.",
    body: z.object({
      name: newName("Dagny Lind"),
      passwd: latin1("hemligt"),
      invitation: blankable(token).describe("An invitation's token."),
      welcome: boolean.optional().describe(
        "Join the server's recommended conferences, and keep letters for 36,500 days. " +
          "By default true only with an invitation.",
      ),
    }).meta({ examples: [{ name: "Dagny Lind", passwd: "hemligt" }] }),
    status: 201,
    reply: PersonName,
    errors: NOT_STORED,
    async handler(context) {
      const { name, passwd, invitation: token, welcome: welcomes } = context.body;
      const person = { name, passwd, flags: personalFlags.none, aux_items: [] };
      const pers_no = await context.signUp.create(context, person, { token, welcomes });
      return { pers_no, pers_name: name };
    },
  }),
  route({
    name: "readPerson",
    method: "GET",
    path: "/{server}/persons/{pers_no}",
    params: { pers_no },
    access: "login",
    summary: "Read a person's status",
    reply: Person,
    handler: ({ kom, params }) => readPerson(kom, params.pers_no),
  }),
  route({
    name: "changePerson",
    method: "PATCH",
    path: "/{server}/persons/{pers_no}",
    params: { pers_no },
    access: "login",
    summary: "Change a person's flags and privileges",
    description: "Only an administrator can change privileges. `wheel` makes a person one.",
    body: z.object({
      flags: flags("unread_is_secret"),
      privileges: flags("wheel", "admin", "statistic", "create_pers", "create_conf", "change_name"),
    }).partial().meta({ examples: [{ flags: { unread_is_secret: 1 } }] }),
    errors: { 409: "No administrator would be left, or the login changed." },
    handler(context) {
      const { kom, protection, upstream, params, body } = context;
      const change = (): Promise<void> => changePerson(kom, params.pers_no, body);
      if (body.privileges) protection.requireMember(upstream, params.pers_no);
      if (body.privileges?.wheel !== 0) return change();
      return protection.demote(context, params.pers_no, change);
    },
  }),
  route({
    name: "setPresentation",
    method: "POST",
    path: "/{server}/persons/{pers_no}/set-presentation",
    params: { pers_no },
    access: "login",
    summary: "Set a person's presentation",
    description: "Text 0 removes it.",
    body: z.object({ text_no: textNo }),
    status: 201,
    handler: ({ kom, params, body }) =>
      kom.call("set-presentation", { conf_no: params.pers_no, ...body }),
  }),
  route({
    name: "setPassword",
    method: "POST",
    path: "/{server}/persons/{pers_no}/set-passwd",
    params: { pers_no },
    access: "login",
    summary: "Change a person's password",
    description: "`old_pwd` is the password of the one who is logged in. " +
      "The person's sessions on this gateway end, but for the caller's own.",
    errors: NOT_STORED,
    body: z.object({ old_pwd: latin1("hemligt"), new_pwd: latin1("nytt") }),
    status: 201,
    handler: ({ kom, params, body }) => kom.call("set-passwd", { ...params, ...body }),
  }),
];
