import * as z from "zod";
import { words } from "./shapes/common.ts";

/** The gateway's own errors: each one's status, meaning and usual `Retry-After`, in seconds. */
export const ERRORS = {
  "bad-input": [400, "A field, parameter or header is missing or invalid."],
  "bad-json": [400, "The body is not JSON in UTF-8."],
  "not-latin1": [400, "A name, password or message has a character outside Latin-1."],
  "too-long": [400, "A field is longer than the gateway or the LysKOM server takes."],
  "name-not-found": [400, "A name matches no person or conference."],
  "name-ambiguous": [400, "A name matches several persons or conferences."],
  "no-recipient": [400, "No recipient can be proposed for a comment, so it must name one."],
  "no-words": [400, "A search's words have no letter or digit."],
  "too-many-words": [400, "A search has too many words."],
  "short-beginning": [400, "A search has too few letters before a `*`."],
  "short-ending": [400, "A search has too few letters after a `*`."],
  "session-not-kept": [400, "The request needs a kept session."],
  "sign-up-closed": [400, "This client may not create a person."],
  "bad-token": [400, "An invitation or a password link is unknown, used up or expired."],
  "factory-password": [401, "The administrator's factory password works only from loopback."],
  "session-ended": [403, "The session has ended. Only a WebSocket is sent this body."],
  "no-route": [404, "There is no such server or path, or the feature is turned off."],
  "not-found": [404, "What the path names does not exist."],
  "wrong-method": [405, "The path does not take this method."],
  "body-too-slow": [408, "The body did not arrive in time."],
  "conflict": [409, "The request does not fit what is stored."],
  "login-changed": [409, "The session's login changed during the request."],
  "cursor-expired": [409, "The cursor has expired. Begin again from the first page."],
  "outcome-unknown": [409, "Nothing shows what became of the earlier request with this key."],
  "stale-version": [412, "What is stored is not the version that `If-Match` names."],
  "body-too-large": [413, "The body or the message is too large."],
  "bad-range": [416, "The `Range` lies past the end."],
  "key-reused": [422, "The `Idempotency-Key` was used with another body."],
  "not-an-upgrade": [426, "The path takes only a WebSocket."],
  "rate-limited": [429, "This client has reached a limit.", 10],
  // Only the log and the metrics see this one. The number is nginx's.
  "client-left": [499, "The client left before the answer."],
  "internal-error": [500, "The gateway has a fault. A write may have happened."],
  "server-unreachable": [502, "The LysKOM server is out of reach, and nothing was changed."],
  "write-uncertain": [502, "A change was sent and got no answer, so it may have happened."],
  "gateway-full": [503, "The gateway has no room for the session or the request.", 10],
  "gateway-stopping": [503, "The gateway is stopping, or its proxy cannot reach it.", 10],
  "session-busy": [503, "The request waited too long for an earlier one.", 2],
  "server-full": [503, "The LysKOM server takes no more connections or logins.", 10],
  "server-cannot-store": [503, "The LysKOM server cannot store a text, and none was stored.", 60],
  "key-not-stored": [503, "The gateway cannot store the key, so nothing was sent.", 10],
  "server-timeout": [504, "The LysKOM server did not answer in time, and nothing was changed."],
  "disk-failed": [507, "A change has taken effect, but the gateway's disk does not hold it."],
} as const satisfies Record<string, readonly [number, string, number?]>;

export type ErrorName = keyof typeof ERRORS;

const ErrorName = z.enum(Object.keys(ERRORS) as ErrorName[]).meta({
  id: "ErrorName",
  description: Object.entries(ERRORS).map(([name, [, meaning]]) => `\n- \`${name}\`: ${meaning}`)
    .join(""),
});

/** The body of every error but 403. */
export const ErrorBody = z.union([
  z.object({
    error_type: z.literal("protocol-a"),
    error_code: z.int().meta({ examples: [14] }),
    error_status: words("5"),
    error_msg: words("NoSuchText"),
    not_undone: z.array(words("presentation")).optional()
      .describe("The fields of a refused change that were changed all the same."),
  }),
  z.object({
    error_type: z.literal("httpkom"),
    error_name: ErrorName,
    error_msg: words('Missing "passwd".'),
    text_no: z.int().optional().describe(
      "The text that the `Idempotency-Key` stands for, or with `outcome-unknown` may stand for.",
    ),
  }),
]).meta({ id: "Error" });

export type ErrorBody = z.infer<typeof ErrorBody>;

/** What an error's reply has beyond its row in `ERRORS`. */
export interface ErrorDetails {
  status?: number;
  retryAfter?: number;
  headers?: Record<string, string>;
  textNo?: number;
}

/** An error that is answered by its name. The message is by default the name's meaning. */
export class GatewayError extends Error {
  override readonly name: string = "GatewayError";

  constructor(
    readonly errorName: ErrorName,
    message: string = ERRORS[errorName][1],
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

/** A request is not of the form that its route takes. The message says how. */
export class InputError extends GatewayError {
  constructor(message: string) {
    super("bad-input", message);
  }
}
