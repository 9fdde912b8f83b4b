import { notify } from "./dom.js";

/** `localStorage` or `sessionStorage`, unless the browser forbids it. */
export function storageNamed(name) {
  try {
    return globalThis[name];
  } catch {
    return undefined;
  }
}

/** What the browser would not store. It lasts as long as the page. */
const unstored = new Map();

/** JSON values under a prefix, one item each, so that two tabs do not undo each other's. */
export function openStore(storageName, prefix) {
  const storage = storageNamed(storageName);
  return {
    keys: () =>
      [...new Set([...Object.keys(storage ?? {}), ...unstored.keys()])]
        .filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length)).sort(),
    get(key) {
      try {
        return unstored.get(prefix + key) ?? JSON.parse(storage.getItem(prefix + key));
      } catch {
        return null;
      }
    },
    set(key, value) {
      try {
        storage.setItem(prefix + key, JSON.stringify(value));
        unstored.delete(prefix + key);
      } catch {
        if (unstored.size === 0) {
          notify("error", "The browser stores no more, so a reload would lose your drafts.");
        }
        unstored.set(prefix + key, value);
      }
    },
    delete(key) {
      unstored.delete(prefix + key);
      storage?.removeItem(prefix + key);
    },
  };
}
