import { distance as editDistance } from "fastest-levenshtein";
import { flagOf, keyOf, SETTING_NAMES } from "./settings.ts";

const PREFIX = "HTTPKOM_";
const LONGEST_COMPARED = 80;

/** The key that an unknown one is nearest to, unless it seems meant for some other program. */
export function keyMeantBy(unknown: string): string | undefined {
  const given = unknown.slice(0, LONGEST_COMPARED).toUpperCase();
  const [nearest] = SETTING_NAMES.map((name) => {
    const key = keyOf(name);
    // People also leave the prefix out, or make a key from a flag that has one of another name.
    const stems = [key.replace(PREFIX, ""), flagOf(name).toUpperCase().replaceAll("-", "_")];
    const forms = stems.flatMap((stem) => [stem, PREFIX + stem]);
    return { key, distance: Math.min(...forms.map((form) => editDistance(given, form))) };
  }).sort((one, other) => one.distance - other.distance);
  const isOurs = given.startsWith(PREFIX) || nearest.distance <= Math.min(given.length / 8, 2);
  return isOurs ? nearest.key : undefined;
}
