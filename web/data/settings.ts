// Choices that hold for one person on this device, until they log out.

import type { User } from "./user.ts";

export interface DeviceSetting<Value> {
  get(user: User): Value | undefined;
  set(user: User, value: Value | undefined): void;
}

/** A component that reads one runs again when it changes, in any tab. */
export function deviceSetting<Value>(name: string): DeviceSetting<Value> {
  const tableOf = (user: User) => user.database.table<string, Value>("settings");
  return {
    get: (user) => tableOf(user).get(name),
    set: (user, value) => tableOf(user).set(name, value),
  };
}

const UNSAVED = "unsaved ";

/** What a member has typed outside a draft, and not yet saved. A logout asks before it removes that. */
export const unsavedWords = <Value>(name: string): DeviceSetting<Value> =>
  deviceSetting(UNSAVED + name);

export const countUnsavedWords = ({ database }: User): number =>
  [...database.table<string, unknown>("settings").rows.keys()]
    .filter((name) => name.startsWith(UNSAVED)).length;

/** What the browser refuses to store: the member's own work, or only copies of texts. */
export function storageTrouble({ database }: User): "own" | "copies" | undefined {
  return database.isRefusing.value ? "own" : database.lacksRoom.value ? "copies" : undefined;
}

/** Whether a reload would find all that the member has written and not sent. */
export const isWorkStored = ({ database }: User): boolean => database.isLasting;

/** The same, once the latest changes have been written. */
export async function finishStoring(user: User): Promise<boolean> {
  await user.database.stored();
  return isWorkStored(user);
}
