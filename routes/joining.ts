import * as z from "zod";
import { requireAdministrator } from "../lib/administration/administrators.ts";
import { GatewayError, InputError } from "../lib/api/errors.ts";
import { integer, latin1 } from "../lib/api/fields.ts";
import { invitation_id as id, pers_no } from "../lib/api/params.ts";
import { count } from "../lib/api/shapes/common.ts";
import { Invitation, NewToken, token, TokenUse } from "../lib/api/shapes/joining.ts";
import { formatTime } from "../lib/api/time.ts";
import { route } from "../lib/http/route.ts";
import { lookUpToken } from "../lib/joining/token_guessing.ts";
import { FOR_ADMINISTRATORS, OWN_PASSWORD } from "./administration.ts";
import { LoggedIn, logIn, LOGIN_OPTIONS } from "./login.ts";
import { NOT_STORED } from "./sessions.ts";

export const joiningRoutes = [
  route({
    name: "readSignUp",
    method: "GET",
    path: "/{server}/sign-up",
    access: "none",
    summary: "Say who may create a person",
    description: "It is `closed` also when the LysKOM server itself takes no sign-ups.",
    reply: z.object({ mode: z.enum(["open", "invite", "closed"]) }),
    handler: async ({ signUp, upstream }) => ({ mode: await signUp.mode(upstream) }),
  }),
  route({
    name: "checkToken",
    method: "POST",
    path: "/{server}/tokens/check",
    access: "none",
    summary: "Say what an invitation's or a password link's token is good for",
    description: "It uses nothing up. One that no longer works is a 400, `bad-token`.",
    body: z.object({ token }),
    reply: TokenUse,
    async handler({ signUp, store, tokens, upstream, client, body: { token } }): Promise<TokenUse> {
      const { id } = upstream.server;
      const found = await lookUpToken(
        store.limits,
        client,
        () => tokens.passwordLinkOf(id, token) ?? tokens.invitationOf(id, token),
      );
      if ("persNo" in found) {
        return { kind: "password", person: { pers_no: found.persNo, pers_name: found.name } };
      }
      await signUp.check(upstream, found);
      return { kind: found.kind === "member" ? "invitation" : "administrator", person: null };
    },
  }),
  route({
    name: "createInvitation",
    method: "POST",
    path: "/{server}/invitations/",
    access: "login",
    summary: "Make an invitation",
    description: `${FOR_ADMINISTRATORS} The web client's link is \`app/#/join/TOKEN\`.`,
    body: z.object({ uses: integer(1, 10_000).default(1), days: integer(1, 365, 7).default(7) }),
    status: 201,
    reply: NewToken.extend({ id: count(1) }),
    async handler(context) {
      const { tokens, upstream, body } = context;
      await requireAdministrator(context);
      const { id, token, expires } = tokens.invite({ server: upstream.server.id, ...body });
      return { id, token, expires: formatTime(expires) };
    },
  }),
  route({
    name: "listInvitations",
    method: "GET",
    path: "/{server}/invitations/",
    access: "login",
    summary: "List the invitations, and who has joined by each",
    description: `${FOR_ADMINISTRATORS} The newest first.`,
    reply: z.object({ invitations: z.array(Invitation) }),
    async handler(context) {
      await requireAdministrator(context);
      return { invitations: await context.signUp.invitations.list(context.upstream) };
    },
  }),
  route({
    name: "withdrawInvitation",
    method: "DELETE",
    path: "/{server}/invitations/{id}",
    params: { id },
    access: "login",
    summary: "Withdraw an invitation",
    description: FOR_ADMINISTRATORS,
    async handler(context) {
      const { tokens, upstream, params } = context;
      await requireAdministrator(context);
      if (tokens.withdraw(upstream.server.id, params.id)) return;
      throw new GatewayError("not-found", "There is no such invitation.");
    },
  }),
  route({
    name: "createPasswordLink",
    method: "POST",
    path: "/{server}/persons/{pers_no}/password-link",
    params: { pers_no },
    access: "login",
    summary: "Make a link by which a person chooses a new password",
    description: `${FOR_ADMINISTRATORS} The person's password and earlier link stop working, and ` +
      "their sessions end. The web client's link is `app/#/reset/TOKEN`.",
    body: OWN_PASSWORD,
    status: 201,
    reply: NewToken,
    errors: NOT_STORED,
    async handler(context) {
      const { kom, upstream, protection, passwordLinks, params, body } = context;
      await requireAdministrator(context);
      protection.requireMember(upstream, params.pers_no);
      if (params.pers_no === kom.login.persNo) {
        throw new InputError('Invalid "pers_no": change your own password with set-passwd.');
      }
      const { token, expires } = await passwordLinks.make(context, params.pers_no, body.passwd);
      return { token, expires: formatTime(expires) };
    },
  }),
  route({
    name: "resetPassword",
    method: "POST",
    path: "/{server}/sessions/current/reset",
    access: "session",
    summary: "Choose a new password with a password link's token, and log in",
    description: "A token works once, for 7 days.",
    body: z.object({ token, passwd: latin1("nytt"), ...LOGIN_OPTIONS }),
    status: 201,
    reply: LoggedIn,
    errors: NOT_STORED,
    effect: "login",
    async handler(context) {
      const { token, ...login } = context.body;
      const pers_no = await context.passwordLinks.use(context, token, login.passwd);
      return await logIn(context, { pers_no, ...login });
    },
  }),
];
