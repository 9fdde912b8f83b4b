// Who is logged in, in this tab. The other tabs follow through the SDK and through storage.

import { signal } from "@preact/signals";
import { connect, resume, type Session } from "../sdk.ts";
import { client, serverUrl, storage } from "./page.ts";
import { PersonStore } from "./store.ts";
import { User } from "./user.ts";

export const currentUser = signal<User | undefined>(undefined);

export const sessionOptions = { client, storage };

function enter(session: Session): void {
  const person = session.person!;
  const user = new User(session, person, new PersonStore(storage, serverUrl, person.pers_no));
  user.on(["closed", "person"], () => leave(user));
  addEventListener("storage", ({ key }) => user.store.noteChange(key), user);
  currentUser.value = user;
}

function leave(user: User): void {
  user.end();
  if (currentUser.value === user) currentUser.value = undefined;
}

export async function startLogin(): Promise<void> {
  const session = await resume(serverUrl, sessionOptions);
  if (session?.person) enter(session);
}

export async function logIn(pers_name: string, passwd: string): Promise<void> {
  const session = await connect(serverUrl, sessionOptions);
  await session.login({ pers_name, passwd });
  enter(session);
}

/** Logs out in every tab, and removes all that the browser keeps for the person. */
export async function logOut(user: User): Promise<void> {
  user.store.clear();
  leave(user);
  await user.session.end();
}
