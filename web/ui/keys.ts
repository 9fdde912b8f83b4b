import { translate } from "../core/language.ts";

const OTHER_SCRIPT = /^(?!\p{Script=Latin})[\p{L}\p{M}]$/u;

/**
 * The key that was pressed, named as `KeyboardEvent.key` names it. Every key handler asks here.
 * A letter is a capital only with Shift, whatever Caps Lock says. A letter of another script counts
 * as the Latin one on the same key. A press that belongs to an input method gives "".
 */
export function keyOf({ key = "", code, shiftKey, isComposing, keyCode }: KeyboardEvent): string {
  // Safari ends the composition before it tells of the Enter that ended it.
  if (isComposing || keyCode === 229) return "";
  if (key.length !== 1) return key;
  const letter = OTHER_SCRIPT.test(key) && /^Key(.)$/.exec(code)?.[1] || key;
  return shiftKey ? letter.toUpperCase() : letter.toLowerCase();
}

const SHIFT = translate({ en: "Shift", sv: "Skift" });

/** A key as it is shown, from the name that `keyOf` gives. */
export const keyLabel = (key: string): string => /^[A-Z]$/.test(key) ? `${SHIFT}+${key}` : key;
