import * as z from "zod";
import { boolean, integer } from "../lib/api/fields.ts";
import { openEventStream } from "../lib/http/live/event_stream.ts";
import type { PortRequest } from "../lib/http/live/port_request.ts";
import { Content, route } from "../lib/http/route.ts";
import { validate } from "../lib/api/validate.ts";
import { nullIf } from "../lib/protocol/errors.ts";
import type { Session } from "../lib/sessions/session.ts";

const eventId = integer(0, Number.MAX_SAFE_INTEGER).optional();
const Resume = z.object({ "Last-Event-ID": eventId });

export const liveRoutes = [
  route({
    name: "followEvents",
    method: "GET",
    path: "/{server}/sessions/current/events",
    access: "session",
    summary: "Follow what happens, as Server-Sent Events",
    description:
      "For a browser's `EventSource`. Each event is named as its asynchronous message. " +
      "The stream never ends, so it cannot be tried from this page.",
    query: z.object({
      presence: boolean.default(false).describe("Also send `login`, `logout` and `i-am-on`."),
      confirms: boolean.default(false).describe(
        "The client confirms messages. With no event to resume after, start with those that it has not.",
      ),
      after: eventId.describe(
        "Resume after this event. Ignored if the header `Last-Event-ID` is sent too.",
      ),
    }),
    requestHeaders: { "Last-Event-ID": "Resume after this event." },
    produces: ["text/event-stream"],
    effect: "write",
    async handler({ request, session, client, kom, query, replyHeaders }) {
      const resume = validate(Resume, {
        "Last-Event-ID": request.headers.get("last-event-id") || undefined,
      });
      if (request.method !== "HEAD") {
        session.events.enable(query.presence);
        // The call's policy adds what the session's streams want.
        await kom.call("accept-async", { request_list: [] }).catch(nullIf("unknown-async"));
      }
      const stream = openEventStream(session as Session, client, {
        lastEventId: resume["Last-Event-ID"] ?? query.after,
        confirms: query.confirms,
        withPresence: query.presence,
      });
      replyHeaders["x-accel-buffering"] = "no";
      return new Content("text/event-stream", stream);
    },
  }),
  route({
    name: "confirmEvents",
    method: "POST",
    path: "/{server}/sessions/current/events/received",
    access: "session",
    summary: "Confirm that events have arrived",
    description: "A kept session stores each message until this, or a stream that resumes, " +
      "names it or a later event. An id that the session has not given out is ignored.",
    body: z.object({ id: integer(0, Number.MAX_SAFE_INTEGER).meta({ examples: [12] }) }),
    handler: ({ session, body }) => void session.events.buffer.confirm(body.id),
  }),
  route({
    name: "openWebSocket",
    method: "GET",
    path: "/websocket",
    access: "session",
    summary: "Make Protocol A calls over a WebSocket",
    description: 'Send `{"protocol": "a", "ref_no": 1, "request": "78 6"}`, and get ' +
      "`{protocol, ref_no, reply}` or `{ref_no, error}`. The protocol `echo` returns its request.",
    status: 101,
    errors: {
      404: "The request did not come to `--websocket-port`, the only port that serves it.",
      426: "The request is not a WebSocket upgrade.",
    },
    effect: "write",
    // Only the WebSocket's port runs this handler.
    handler: ({ request, session, client }) =>
      (request as PortRequest).upgrade(session as Session, client),
  }),
];
