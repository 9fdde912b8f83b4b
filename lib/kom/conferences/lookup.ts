import { GatewayError } from "../../api/errors.ts";
import { confNo as confNoType } from "../../protocol/types.ts";
import { isLatin1 } from "../../util/latin1.ts";
import type { Kom } from "../kom.ts";
import type { ConferenceName } from "../../api/shapes/common.ts";
import { nameKey, wordsOf } from "./collation.ts";

const CANDIDATES_SHOWN = 5;

/** Which kinds of name a lookup should find. */
export interface Wanted {
  want_pers: boolean;
  want_confs: boolean;
}

/** Expands an abbreviated name, or looks up a number written as `#7`. */
export async function lookUp(kom: Kom, name: string, wanted: Wanted): Promise<ConferenceName[]> {
  const digits = /^\s*#\s*(\d+)\s*$/.exec(name)?.[1];
  if (digits === undefined) {
    // No name has a character outside Latin-1, but the server ignores what is in parentheses.
    if (!isLatin1(name)) name = wordsOf(name).join(" ");
    if (!isLatin1(name)) return [];
    const matches = await kom.call("lookup-z-name", { name, ...wanted });
    // A name copied from a web page can have no-break spaces where the stored one has plain ones.
    if (matches.length === 0 && name.includes("\u00a0")) {
      return lookUp(kom, name.replaceAll("\u00a0", " "), wanted);
    }
    return matches.map(({ conf_no, name }) => ({ conf_no, name }));
  }
  const confNo = Number(digits);
  const match = confNo <= confNoType.max ? await kom.conference(confNo) : null;
  const isWanted = match && (match.type.letterbox ? wanted.want_pers : wanted.want_confs);
  return isWanted ? [{ conf_no: confNo, name: match.name }] : [];
}

/** Those whose names the server takes to be the same as this one, and not just to begin like it. */
async function sameAs(
  kom: Kom,
  name: string,
  matches: ConferenceName[],
): Promise<ConferenceName[]> {
  const table = await kom.call("get-collate-table", {});
  const keys = matches.map((match) => nameKey(match.name, table));
  const having = (key: string): ConferenceName[] => matches.filter((_, at) => keys[at] === key);
  const same = having(nameKey(name, table));
  return same.length > 0 ? same : having(nameKey(name.replaceAll("\u00a0", " "), table));
}

/** The one person that a name stands for. A full name wins over longer names that it begins. */
export async function findPerson(kom: Kom, name: string): Promise<number> {
  const matches = await lookUp(kom, name, { want_pers: true, want_confs: false });
  if (matches.length === 0) {
    throw new GatewayError("name-not-found", `recipient not found: ${name}`);
  }
  const exact = matches.length === 1 ? matches : await sameAs(kom, name, matches);
  const best = exact.length === 1 ? exact : matches;
  if (best.length === 1) return best[0].conf_no;
  const shown = best.slice(0, CANDIDATES_SHOWN).map((match) => match.name).join(", ");
  const rest = best.length > CANDIDATES_SHOWN ? ", …" : "";
  throw new GatewayError(
    "name-ambiguous",
    `ambiguous recipient: ${name} (matches ${shown}${rest})`,
  );
}
