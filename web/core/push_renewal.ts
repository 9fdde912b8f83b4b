// A browser can replace its push subscription while no page is open. The service worker must then
// tell the gateway, and cannot read the page's storage, so the page leaves it this record.

/** All that it takes to subscribe again. It holds a connection id, so a logout removes it. */
export interface Renewal {
  connectionId: string;
  persNo: number;
  about: string[];
  /** The endpoint that the page subscribed with. The worker does not change it. */
  endpoint: string;
}

const cacheOf = (scope: string): string => `httpkom push ${scope}`;

/** All tabs and the worker share one subscription, so they change it one at a time. */
export async function withPushLock(work: () => Promise<void>): Promise<void> {
  await navigator.locks.request("httpkom push", work);
}

export async function storeRenewal(scope: string, renewal: Renewal): Promise<void> {
  await (await caches.open(cacheOf(scope))).put(scope, new Response(JSON.stringify(renewal)));
}

export async function readRenewal(scope: string): Promise<Renewal | undefined> {
  return (await caches.match(scope, { cacheName: cacheOf(scope) }))?.json();
}

export async function removeRenewal(scope: string): Promise<void> {
  await caches.delete(cacheOf(scope));
}
