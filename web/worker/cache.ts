// Keeps the client's own files. Nothing of a person's is kept here, so a logout has nothing to clear.

declare const self: ServiceWorkerGlobalScope;

/** The build fills these in, so each build of the client is a new worker. */
const BUILD = "{{build}}";
const CHUNKS = "{{chunks}}".split(" ");

const PAGE = self.registration.scope;

const MANIFEST = "app.webmanifest";

const FILES = [
  `app.js?v=${BUILD}`,
  `app.css?v=${BUILD}`,
  `check.js?v=${BUILD}`,
  "icon.svg",
  MANIFEST,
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

/**
 * The page asks for itself to look for an upgrade. If this build's has changed, it is stored again
 * with the manifest, since both name the server, which can be renamed with no new build.
 */
async function renewPage(request: Request): Promise<Response> {
  const page = await fetch(request);
  const text = page.ok ? await page.clone().text() : "";
  if (text.includes(`data-build="${BUILD}"`) && text !== await (await stored(PAGE))?.text()) {
    await (await caches.open(CACHE)).addAll([PAGE, PAGE + MANIFEST]).catch(() => {});
  }
  return page;
}

/** Gives `undefined` for all that is not the client's own files, which the browser then fetches. */
export function answer(request: Request): Promise<Response> | undefined {
  const [address] = request.url.split(/[?#]/);
  if (address === PAGE && request.mode !== "navigate") return renewPage(request);
  if (address === PAGE) return stored(PAGE).then((page) => page ?? fetch(request));
  if (request.method === "GET" && address.startsWith(PAGE)) {
    // An address of a script or a style names its build, so any build's cache may answer.
    const file = FILES.includes(request.url)
      ? stored(request.url)
      : caches.match(request.url, { ignoreVary: true });
    return file.then((found) => found ?? fetch(request));
  }
}
