// Who is logged in, in this tab. The other tabs follow through the SDK and through storage.

import { batch, signal } from "@preact/signals";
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
import { client, serverUrl, storage } from "./page.ts";
import { PersonStore, storeExists } from "./store.ts";
import { User } from "./user.ts";

export const currentUser = signal<User | undefined>(undefined);

/** The stamp of the store of a login that ended without a logout. Its drafts are still there. */
export const lostLogin = signal<string | undefined>(undefined);

/** Whether the gateway has yet to hear of a logout, and then that it has. */
export const logoutState = signal<"pending" | "finished" | undefined>(undefined);

const options = { client, storage };

let anonymous: Promise<Session> | undefined;

function enter(session: Session | null): void {
  if (!session?.person || currentUser.peek()) return;
  const { person } = session;
  const user = new User(session, person, new PersonStore(storage, serverUrl, person.pers_no));
  user.on(["closed", "person"], () => leave(user));
  anonymous = undefined;
  batch(() => {
    lostLogin.value = undefined;
    currentUser.value = user;
  });
}

function leave(user: User): void {
  if (currentUser.peek() !== user) return;
  user.end();
  batch(() => {
    currentUser.value = undefined;
    lostLogin.value = user.store.isCleared ? undefined : user.store.stamp;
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

/** A session that version 0.1 stored names no person, so the gateway must be asked. */
function takeOverOldSession(): void {
  resume(serverUrl, { ...options, retryFor: Infinity }).then(enter, () => {});
}

/** Takes up the stored login, with no request, and follows what other tabs do from then on. */
export function startLogin(): void {
  followOtherTabs();
  if (!currentUser.peek()) takeOverOldSession();
  watchLogout();
  onStoredSession(serverUrl, options, followOtherTabs);
  addEventListener("storage", ({ key }) => {
    currentUser.peek()?.store.noteChange(key);
    // Word of another tab's logout can come before the storage shows it.
    const stamp = lostLogin.peek();
    if (stamp && !storeExists(storage, serverUrl, stamp)) lostLogin.value = undefined;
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

export async function logIn(credentials: Credentials): Promise<void> {
  const session = await withoutLogin((session) => session.login(credentials).then(() => session));
  // The session that logged in was made to try nothing twice, which suits only the login screen.
  enter(storedSession(serverUrl, options) ?? session);
}

/** Logs out in every tab, and removes all that the browser keeps for the person. */
export async function logOut(user: User): Promise<void> {
  logoutState.value = undefined;
  user.store.clear();
  await user.session.end({ retryFor: 0, timeout: 5000 }).catch(watchLogout);
}
