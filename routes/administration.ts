import * as z from "zod";
import {
  countTextsBy,
  deleteTextsBy,
  listAccounts,
  readAccount,
} from "../lib/administration/accounts.ts";
import { requireAdministrator } from "../lib/administration/administrators.ts";
import { integer, latin1, persNo, soughtName } from "../lib/api/fields.ts";
import { pers_no } from "../lib/api/params.ts";
import { Account, ClubState } from "../lib/api/shapes/administration.ts";
import { count } from "../lib/api/shapes/common.ts";
import { formatTime } from "../lib/api/time.ts";
import { route } from "../lib/http/route.ts";
import { readServerStatus } from "../lib/kom/server/status.ts";
import { VERSION } from "../lib/version.ts";
import { NOT_STORED } from "./sessions.ts";

export const FOR_ADMINISTRATORS = "For an administrator, with `Httpkom-Privileges: raised`.";

export const OWN_PASSWORD = z.object({
  passwd: latin1("hemligt").describe("The administrator's own."),
});

const NOT_ORDINARY = { 409: "The person is an administrator, or the login changed." };

export const administrationRoutes = [
  route({
    name: "listAccounts",
    method: "GET",
    path: "/{server}/administration/members/",
    access: "login",
    summary: "List the server's members, newest first",
    description: FOR_ADMINISTRATORS,
    query: z.object({
      name: soughtName("åsa").optional().describe("A name, which may be abbreviated."),
      before: persNo.optional().describe("The `next_before` of the page before."),
      limit: integer(1, 150).default(50),
    }),
    reply: z.object({ members: z.array(Account), next_before: count(6).nullable() }),
    async handler(context) {
      const { kom, query, tokens, upstream, protection } = context;
      const locks = tokens.locks(upstream.server.id);
      const [, page] = await Promise.all([
        requireAdministrator(context),
        listAccounts(kom, query, locks, protection.gatewayPersons(upstream)),
      ]);
      return page;
    },
  }),
  route({
    name: "readAccount",
    method: "GET",
    path: "/{server}/administration/members/{pers_no}",
    params: { pers_no },
    access: "login",
    summary: "Read a member, and count the texts that they have now",
    description: FOR_ADMINISTRATORS,
    reply: Account.extend({ existing_texts: count(7) }),
    async handler(context) {
      const { kom, params, tokens, upstream, protection } = context;
      await requireAdministrator(context);
      protection.requireMember(upstream, params.pers_no);
      const [account, existing_texts] = await Promise.all([
        readAccount(kom, params.pers_no, tokens.locks(upstream.server.id)),
        countTextsBy(kom, params.pers_no),
      ]);
      return { ...account, existing_texts };
    },
  }),
  route({
    name: "lockPerson",
    method: "POST",
    path: "/{server}/persons/{pers_no}/lock",
    params: { pers_no },
    access: "login",
    summary: "Lock a person's account, and end their sessions in every client",
    description: `${FOR_ADMINISTRATORS} A password link opens the account again.`,
    body: OWN_PASSWORD,
    errors: { ...NOT_ORDINARY, ...NOT_STORED },
    async handler(context) {
      const { protection, passwordLinks, params, body } = context;
      await requireAdministrator(context);
      await protection.requireOrdinary(context, params.pers_no);
      await passwordLinks.lock(context, params.pers_no, body.passwd);
    },
  }),
  route({
    name: "deletePersonTexts",
    method: "DELETE",
    path: "/{server}/persons/{pers_no}/texts/",
    params: { pers_no },
    access: "login",
    summary: "Delete a person's texts, newest first",
    description: `${FOR_ADMINISTRATORS} Send it again while \`has_more\` is true. Letters go ` +
      "too, but not the user area or anonymous texts.",
    query: z.object({ limit: integer(1, 1000).default(250) }),
    reply: z.object({ deleted: count(250), has_more: z.boolean() }),
    errors: NOT_ORDINARY,
    async handler(context) {
      const { kom, protection, params, query } = context;
      await requireAdministrator(context);
      await protection.requireOrdinary(context, params.pers_no);
      return await deleteTextsBy(kom, params.pers_no, query.limit);
    },
  }),
  route({
    name: "readClubState",
    method: "GET",
    path: "/{server}/administration/state",
    access: "login",
    summary: "Read the state of the server, the index, push and backups",
    description: FOR_ADMINISTRATORS,
    reply: ClubState,
    async handler(context) {
      const { kom, search, push, ownAccounts, upstream: { server } } = context;
      await requireAdministrator(context);
      const account = ownAccounts.get(server.id);
      const lastBackup = account?.lastBackup();
      return {
        version: VERSION,
        server: await readServerStatus(kom),
        index: search.indexState(server.id),
        push: push?.state ?? null,
        backup: account ? { last: lastBackup ? formatTime(lastBackup) : null } : null,
      };
    },
  }),
];
