// What the user calls each type of mark: a name given here, or else one given in the Emacs client.

import { computed, type ReadonlySignal } from "@preact/signals";
import { preferencesOf, readBlock } from "./preferences.ts";
import { Snapshot } from "./snapshot.ts";
import { perUser, type User } from "./user.ts";

/** The Emacs client keeps them in a counted string, as `(("Todo" . 5) ("Standard" . 100))`. */
function namesInEmacs(block: string): [number, string][] {
  const [, count, rest = ""] = /Hkom-symbolic-marks-alist (\d+)H([^]*)/.exec(block) ?? [];
  return [...rest.slice(0, Number(count)).matchAll(/\("((?:[^"\\]|\\.)*)" \. (\d+)\)/g)]
    .map(([, name, type]) => [Number(type), name.replace(/\\(.)/g, "$1")]);
}

/** By type. The Emacs client's block is fetched only once this is asked for. */
export const markNamesOf = perUser((user): ReadonlySignal<ReadonlyMap<number, string>> => {
  const emacs = new Snapshot(
    user,
    "mark names in Emacs",
    async (options) => namesInEmacs((await readBlock(user, "elisp", options)).text ?? ""),
  );
  user.onStale(emacs.reload, "user area");
  emacs.reload();
  return computed(() => {
    const names = new Map(emacs.value.value);
    for (const [key, { value }] of Object.entries(preferencesOf(user).entries.value)) {
      const type = /^mark (\d+)$/.exec(key)?.[1];
      if (type && typeof value === "string") names.set(Number(type), value);
    }
    return names;
  });
});

/** An empty name removes the one given here. */
export function nameMarkType(user: User, type: number, name: string): void {
  preferencesOf(user).set(`mark ${type}`, name.trim() || undefined);
}
