// Keeps the client's own files. Nothing of a person's is kept here, so a logout has nothing to clear.

declare const self: ServiceWorkerGlobalScope;

/** The build fills these in, so each build of the client is a new worker. */
const BUILD = "{{build}}";
const CHUNKS = "{{chunks}}".split(" ");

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

/** The page names the server, which can be renamed with no new build. */
async function renewPage(): Promise<void> {
  const page = await fetch(PAGE);
  const isThisBuild = page.ok && (await page.clone().text()).includes(`data-build="${BUILD}"`);
  if (isThisBuild) await (await caches.open(CACHE)).put(PAGE, page);
}

/** The page opens from the cache, with no wait for the network. It finds an upgrade by itself. */
async function openPage(request: Request): Promise<Response> {
  const page = await stored(PAGE);
  if (page) renewPage().catch(() => {});
  return page ?? fetch(request);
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
