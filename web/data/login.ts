// Who is logged in, in this tab, and what a login and a logout do to what the browser keeps. The
// other tabs follow through the SDK and through storage.

import { batch, signal } from "@preact/signals";
import { client, serverUrl } from "../core/page.ts";
import {
  connect,
  type Credentials,
  onStoredSession,
  pendingLogout,
  resume,
  type Session,
  SessionEndedError,
  storedSession,
} from "../sdk.ts";
import { guardLastChanges } from "./closing.ts";
import { Database, outlivesSession, wipe } from "./database.ts";
import { type BrowserStorage, keysOf, Stamps, storageInMemory, storageNamed } from "./storage.ts";
import { startSync } from "./sync.ts";
import { User } from "./user.ts";

export const currentUser = signal<User | undefined>(undefined);

/** True while a stored login's data is being read, so that the login form does not flash by. */
export const isEntering = signal(false);

/** The stamp of a login that ended without a logout. Its drafts are still there. */
export const lostLogin = signal<string | undefined>(undefined);

/** Whether the gateway has yet to hear of a logout, and then that it has. */
export const logoutState = signal<"pending" | "finished" | undefined>(undefined);

const DATABASE = `httpkom ${serverUrl}`;

const storage = storageNamed("localStorage") ?? storageInMemory();
const stamps = new Stamps(storage, serverUrl);

/** For a shared computer, and for a browser whose storage is too full for a stamp. */
const pageStamps = new Stamps(storageInMemory(), serverUrl);

/** A hidden tab paints nothing. */
const LONGEST_PAINT_MS = 300;

const nextPaint = (): Promise<unknown> =>
  new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, LONGEST_PAINT_MS);
  });

/** A login's first requests wait for its first screen, which they would hold up on a slow phone. */
let painting: Promise<unknown> | undefined;

/**
 * While the LysKOM server is down, waiting requests can take all six of a browser's connections to
 * a host. A request with no credentials has connections of its own, so the health check gets through.
 */
async function send(url: string, init: RequestInit): Promise<Response> {
  await painting;
  return await fetch(url, url.endsWith("/healthz") ? { ...init, credentials: "omit" } : init);
}

/** The request that ends a guest's session must outlive a page that is closing. */
const guestFetch = (url: string, init: RequestInit): Promise<Response> =>
  send(url, { ...init, keepalive: init.method === "DELETE" });

const options = { client, storage, fetch: send };

let anonymous: Promise<Session> | undefined;

/** The data of the login that ended last, which may have drafts that the browser did not store. */
let earlier: Database | undefined;

/** Wipes run one after another, and a login waits for them. */
let wiping: Promise<void> = Promise.resolve();

/** Whether the browser still has the data that this stamp names, which it has until a logout. */
export const stampExists = (stamp: string): boolean =>
  stamps.exists(stamp) || pageStamps.exists(stamp);

/** Removes all but the unsent work of those who have not logged out, unless someone is logged in. */
function wipeUnused(): Promise<void> {
  return wiping = wiping.then(async () => {
    if (storedSession(serverUrl, options)) return;
    for (const persNo of stamps.persons()) stamps.remove(persNo, "message ");
    await wipe(DATABASE, (stamp) => stamps.exists(stamp));
  });
}

function openDatabase(persNo: number, isGuest: boolean): Promise<Database> {
  const lasting = isGuest ? undefined : stamps.take(persNo);
  const stamp = lasting ?? pageStamps.take(persNo)!;
  const name = isGuest ? undefined : DATABASE;
  const database = new Database({ name, stamp, isCurrent: () => stampExists(stamp) });
  if (lasting || isGuest) return database.open();
  database.isRefusing.value = true;
  return Promise.resolve(database);
}

/** The code for this is loaded only by a browser that has something to take over. */
function takeOverEarlierVersions(user: User): Promise<void> | undefined {
  const { pers_no } = user.person;
  const tab = storageNamed("sessionStorage");
  const has = (where: BrowserStorage | undefined, prefix: string): boolean =>
    where !== undefined && keysOf(where, prefix).some((key) => key !== "stamp");
  const isNeeded = has(storage, stamps.prefixOf(pers_no)) ||
    [storage, tab].some((where) => has(where, stamps.oldestPrefixOf(pers_no))) ||
    user.database.table("takenOver").rows.size > 0;
  if (!isNeeded) {
    // An old tab that is still open may store something later.
    const again = (): unknown => takeOverEarlierVersions(user);
    return void addEventListener("storage", again, { once: true, signal: user.signal });
  }
  return import("./earlier_versions.ts").then(({ takeOver }) => takeOver(user, stamps, tab))
    .catch(() => {});
}

async function enter(session: Session | null, isGuest = false): Promise<void> {
  const person = session?.person;
  if (!person || currentUser.peek() || isEntering.peek()) return;
  isEntering.value = true;
  await wiping;
  const user = new User(session, person, await openDatabase(person.pers_no, isGuest));
  if (earlier?.owner.isCurrent() && parseInt(earlier.owner.stamp) === person.pers_no) {
    user.database.adopt(earlier.unstoredWork().filter((it) => outlivesSession(it.table, it.value)));
  }
  earlier = anonymous = undefined;
  if (isGuest) addEventListener("pagehide", () => logOut(user), user);
  else {
    guardLastChanges(user, stamps);
    await takeOverEarlierVersions(user);
  }
  for (const name of ["closed", "person"] as const) session.on(name, () => leave(user), user);
  painting = nextPaint();
  startSync(user);
  batch(() => {
    isEntering.value = false;
    lostLogin.value = undefined;
    currentUser.value = user;
  });
}

function leave(user: User): void {
  if (currentUser.peek() !== user) return;
  user.end();
  earlier = user.database;
  wipeUnused();
  batch(() => {
    currentUser.value = undefined;
    lostLogin.value = stampExists(user.stamp) ? user.stamp : undefined;
    followOtherTabs();
  });
}

function followOtherTabs(): void {
  if (!currentUser.peek()) enter(storedSession(serverUrl, options));
}

function watchLogout(): void {
  const pending = pendingLogout(serverUrl, options);
  if (!pending) return;
  logoutState.value = "pending";
  pending.then(() => logoutState.value = "finished");
}

/** Takes up the stored login, with no request, and follows what other tabs do from then on. */
export function startLogin(): void {
  followOtherTabs();
  if (!isEntering.peek()) {
    // A session that version 0.1 stored names no person, so the gateway must be asked.
    resume(serverUrl, { ...options, retryFor: Infinity }).then(enter, () => {}).then(wipeUnused);
  }
  watchLogout();
  onStoredSession(serverUrl, options, followOtherTabs);
  addEventListener("storage", () => {
    const user = currentUser.peek();
    // Two tabs have each made a stamp for the same login, and the other's has won.
    if (user && !stampExists(user.stamp) && stamps.of(user.person.pers_no)) leave(user);
    // Word of another tab's logout can come before the storage shows it.
    const stamp = lostLogin.peek();
    if (stamp && !stampExists(stamp)) {
      lostLogin.value = undefined;
      wipeUnused();
    }
  });
}

/** Does something on a session with no login. The server ends those when they are idle. */
export async function withoutLogin<Result>(
  work: (session: Session) => Promise<Result>,
  isLastTry = false,
): Promise<Result> {
  anonymous ??= connect(serverUrl, { ...options, retryFor: 0 }).catch((error) => {
    anonymous = undefined;
    throw error;
  });
  try {
    return await work(await anonymous);
  } catch (error) {
    if (!(error instanceof SessionEndedError) || isLastTry) throw error;
    anonymous = undefined;
    return await withoutLogin(work, true);
  }
}

/** What others have left in this browser goes when someone else logs in. */
function removeAllBut(persNo: number): void {
  for (const each of [stamps, pageStamps]) {
    for (const other of each.persons()) if (other !== persNo) each.remove(other);
  }
}

/** The session is in this page's memory alone, and the gateway does not keep it either. */
async function logInAsGuest(credentials: Credentials): Promise<void> {
  const session = await connect(serverUrl, { client, fetch: guestFetch, retryFor: 0 });
  try {
    removeAllBut((await session.login({ ...credentials, keep: false })).pers_no);
  } catch (error) {
    session.end().catch(() => {});
    throw error;
  }
  anonymous?.then((unused) => unused.person ? undefined : unused.end()).catch(() => {});
  wipeUnused();
  await enter(session, true);
}

/** With `isShared`, nothing outlives the tab. */
export async function logIn(credentials: Credentials, isShared = false): Promise<void> {
  if (isShared) return await logInAsGuest(credentials);
  const session = await withoutLogin(async (session) => {
    removeAllBut((await session.login(credentials)).pers_no);
    return session;
  });
  // The browser may otherwise remove a site's data when its disk is nearly full.
  navigator.storage?.persist?.().catch(() => {});
  // The session that logged in was made to try nothing twice, which suits only the login screen.
  await enter(storedSession(serverUrl, options) ?? session);
}

/** Logs out in every tab, and removes all that the browser keeps for the person. */
export async function logOut(user: User): Promise<void> {
  logoutState.value = undefined;
  for (const each of user.isGuest ? [pageStamps] : [stamps, pageStamps]) {
    each.remove(user.person.pers_no);
  }
  await user.session.end({ retryFor: 0, timeout: 5000 }).catch(watchLogout);
}
