// Keeps the client's own files. Nothing of a person's is kept here, so a logout has nothing to clear.

declare const self: ServiceWorkerGlobalScope;

/** The build fills these in, so each build of the client is a new worker. */
const BUILD = "{{build}}";
const CHUNKS = "{{chunks}}".split(" ");

/** How long a page waits for a slow network before it opens from the cache. */
const PATIENCE_MS = 3000;

const PAGE = self.registration.scope;

const FILES = [
  `app.js?v=${BUILD}`,
  `app.css?v=${BUILD}`,
  `check.js?v=${BUILD}`,
  "icon.svg",
  ...CHUNKS,
].map((name) => PAGE + name);

/** Each server's client has its own, and the origin may have other sites' caches too. */
const CACHE_PREFIX = `httpkom ${PAGE} `;
const CACHE = CACHE_PREFIX + BUILD;

export async function storeBuild(): Promise<void> {
  await (await caches.open(CACHE)).addAll([PAGE, ...FILES]);
}

/** The build before this one stays, since a page that is open may yet ask for one of its chunks. */
export async function removeOlderBuilds(): Promise<void> {
  const older = (await caches.keys()).filter((name) =>
    name.startsWith(CACHE_PREFIX) && name !== CACHE
  );
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
}

const stored = (url: string): Promise<Response | undefined> =>
  caches.match(url, { cacheName: CACHE, ignoreVary: true });

/** The network goes first, so that an upgrade shows at once. A 5xx is a proxy with no gateway. */
async function openPage(request: Request): Promise<Response> {
  const fetching = fetch(request);
  const fresh = await Promise.race([
    fetching.catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS)),
  ]);
  return fresh && fresh.status < 500 ? fresh : await stored(PAGE) ?? fetching;
}

/** Gives `undefined` for all that is not the client's own files, which the browser then fetches. */
export function answer(request: Request): Promise<Response> | undefined {
  const [address] = request.url.split(/[?#]/);
  if (request.mode === "navigate" && address === PAGE) return openPage(request);
  if (request.method === "GET" && address.startsWith(PAGE) && address !== PAGE) {
    // An address of a script or a style names its build, so any build's cache may answer.
    const file = FILES.includes(request.url)
      ? stored(request.url)
      : caches.match(request.url, { ignoreVary: true });
    return file.then((found) => found ?? fetch(request));
  }
}
