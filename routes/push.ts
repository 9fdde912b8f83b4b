import * as z from "zod";
import { PushSubscriptionBody } from "../lib/api/push_fields.ts";
import { words } from "../lib/api/shapes/common.ts";
import { route } from "../lib/http/route.ts";
import { NotFoundError } from "../lib/kom/errors.ts";

const OFF = { 404: "Push is off: the gateway has no `--key-file`." };

function refuse(): never {
  throw new NotFoundError("Push is off on this gateway (--key-file).");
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
    handler: refuse,
  }),
  route({
    name: "subscribeToPush",
    method: "PUT",
    path: "/{server}/sessions/current/push",
    access: "login",
    summary: "Have this session's news pushed to a device",
    description: "Takes the browser's `PushSubscription` as JSON. The session must be a kept one.",
    body: PushSubscriptionBody,
    errors: OFF,
    handler: refuse,
  }),
  route({
    name: "unsubscribeFromPush",
    method: "DELETE",
    path: "/{server}/sessions/current/push",
    access: "login",
    summary: "End this session's push subscription",
    errors: OFF,
    handler: refuse,
  }),
];
