import { translate } from "../core/language.ts";
import type { Conference } from "../sdk.ts";

const t = translate({
  en: {
    open: (name: string): string => `Everyone on the server can read what is in ${name}.`,
    letterbox: (name: string): string => `${name} can read it, as a letter.`,
    closed: (name: string, count: number): string =>
      `${name} is closed. Its organiser and ${
        count === 1 ? "its 1 member" : `its ${count} members`
      } can read what is in it.`,
  },
  sv: {
    open: (name) => `Alla på servern kan läsa det som finns i ${name}.`,
    letterbox: (name) => `${name} kan läsa det, som ett brev.`,
    closed: (name, count) =>
      `${name} är slutet. Organisatören och ${
        count === 1 ? "dess enda medlem" : `dess ${count} medlemmar`
      } kan läsa det som finns där.`,
  },
});

/** Who can read a text that is in this conference, in a sentence. */
export function audienceOf({ name, type, no_of_members }: Conference): string {
  if (!type.rd_prot) return t.open(name);
  return type.letterbox ? t.letterbox(name) : t.closed(name, no_of_members);
}
