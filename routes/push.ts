import * as z from "zod";
import { GatewayError } from "../lib/api/errors.ts";
import { PushSubscriptionBody } from "../lib/api/push_fields.ts";
import { words } from "../lib/api/shapes/common.ts";
import { route } from "../lib/http/route.ts";
import { usableContact } from "../lib/push/contact.ts";
import type { Push } from "../lib/push/push.ts";

const OFF = { 404: "Push is off: the gateway has no `--key-file`." };
const OFF_OR_FULL = { ...OFF, 507: "The gateway's disk did not take the change." };

function turnedOn(push: Push | undefined): Push {
  if (!push) throw new GatewayError("not-found", "Push is off on this gateway (--key-file).");
  return push;
}

function contactOf({ headers }: Request, serverHost: string): string {
  const site = `https://${headers.get("host")}`;
  return usableContact(headers.get("origin"), site, `mailto:postmaster@${serverHost}`);
}

export const pushRoutes = [
  route({
    name: "readPushKey",
    method: "GET",
    path: "/{server}/push-key",
    access: "login",
    summary: "Get the gateway's key for Web Push",
    description: "In base64url, for `pushManager.subscribe`. If it has changed, subscribe again.",
    reply: z.object({ public_key: words("BGsX0fLhLEJH-Lzm5WOkQPJ3A32BLeszoPShOUXYmMKWT") }),
    errors: OFF,
    handler: ({ push }) => ({ public_key: turnedOn(push).publicKey }),
  }),
  route({
    name: "subscribeToPush",
    method: "PUT",
    path: "/{server}/sessions/current/push",
    access: "login",
    summary: "Have this session's news pushed to a device",
    description: "Takes the browser's `PushSubscription` as JSON. The session must be a kept one.",
    body: PushSubscriptionBody,
    errors: OFF_OR_FULL,
    handler: ({ push, kom, session, body, request, upstream }) =>
      turnedOn(push).subscribe(kom, session.id, body, contactOf(request, upstream.server.host)),
  }),
  route({
    name: "unsubscribeFromPush",
    method: "DELETE",
    path: "/{server}/sessions/current/push",
    access: "login",
    summary: "End this session's push subscription",
    errors: OFF_OR_FULL,
    handler: ({ push, session }) => turnedOn(push).unsubscribe(session.id),
  }),
];
