// The service worker. It opens the client without a network, and shows notifications.

import { answer, removeOlderBuilds, storeBuild } from "./cache.ts";
import { notify, open } from "./notifications.ts";
import { renewSubscription } from "./renewal.ts";

declare const self: ServiceWorkerGlobalScope;

self.addEventListener("install", (event) => {
  event.waitUntil(storeBuild().then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  event.waitUntil(removeOlderBuilds().then(() => self.clients.claim()));
});

self.addEventListener("fetch", (event) => {
  const response = answer(event.request);
  if (response) event.respondWith(response);
});

self.addEventListener("push", (event) => event.waitUntil(notify(event.data?.json())));

self.addEventListener("pushsubscriptionchange", (event) => event.waitUntil(renewSubscription()));

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(open(event.notification.data.address));
});
