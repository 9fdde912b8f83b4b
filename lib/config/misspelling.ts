import { flagOf, keyOf, SETTING_NAMES } from "./settings.ts";

const PREFIX = "HTTPKOM_";
const LONGEST_COMPARED = 80;

/** How many letters must be added, removed or changed to make one word the other. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const letter of from) {
    const next = [row[0] + 1];
    for (let at = 0; at < to.length; at++) {
      next.push(Math.min(next[at] + 1, row[at + 1] + 1, row[at] + (letter === to[at] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length];
}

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
