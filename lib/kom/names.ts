import type { Kom } from "./kom.ts";
import type { ConferenceName, PersonName } from "./shapes.ts";

/** What stands in for the name of a deleted or secret conference. */
export function missingConferenceName(confNo: number): string {
  return `Conference ${confNo} (does not exist).`;
}

/**
 * Lets a reply be built in one go, with gaps for what must be fetched. All gaps are fetched together
 * and filled in before `withNames` returns. A missing name never fails the reply that mentions it.
 */
export class Names {
  readonly gaps: Promise<unknown>[] = [];
  /** The time by which remembered names are judged. */
  now: number = performance.now();

  constructor(readonly kom: Kom) {}

  person(persNo: number): PersonName {
    const known = persNo === 0 ? "Anonymous person" : this.kom.login.names.get(persNo, this.now);
    const person = { pers_no: persNo, pers_name: known ?? "" };
    if (known === undefined) {
      this.fill(this.kom.conference(persNo), (found) => {
        person.pers_name = found?.name ?? `Person ${persNo} (does not exist).`;
      });
    }
    return person;
  }

  /** `null` for conference 0. */
  conference(confNo: number): ConferenceName | null {
    if (confNo === 0) return null;
    const known = this.kom.login.names.get(confNo, this.now);
    const conference = { conf_no: confNo, name: known ?? "" };
    if (known === undefined) {
      this.fill(this.kom.conference(confNo), (found) => {
        conference.name = found?.name ?? missingConferenceName(confNo);
      });
    }
    return conference;
  }

  /** Leaves a gap of any kind. `put` may leave further gaps. */
  fill<T>(fetching: Promise<T>, put: (value: T) => void): void {
    const gap = fetching.then((value) => {
      this.now = performance.now();
      put(value);
    });
    // A gap left by `put` can fail while `withNames` still waits for the earlier ones.
    gap.catch(() => {});
    this.gaps.push(gap);
  }
}

/** Builds a reply, and waits until its gaps are filled. */
export async function withNames<T>(kom: Kom, build: (names: Names) => T): Promise<T> {
  const names = new Names(kom);
  const reply = build(names);
  while (names.gaps.length > 0) await Promise.all(names.gaps.splice(0));
  return reply;
}
