import type { ConferenceName, PersonName } from "../api/shapes/common.ts";
import type { MicroConference } from "../protocol/types.ts";
import type { Kom } from "./kom.ts";

/** What stands in for the name of a deleted or secret conference. */
export function missingConferenceName(confNo: number): string {
  return `Conference ${confNo} (does not exist).`;
}

/** What a reply needs to know of the things that it mentions. One that is missing never fails it. */
export interface Names {
  person(persNo: number): PersonName;
  /** `null` for conference 0. */
  conference(confNo: number): ConferenceName | null;
  /** A fresh short status, or `null` if the conference is deleted or secret. */
  microConference(confNo: number): MicroConference | null;
  /** `null` if the text cannot be read. */
  authorOf(textNo: number): PersonName | null;
}

/** Answers with what it knows, and notes what it lacks. */
class Lookups implements Names {
  readonly #kom: Kom;
  #conferences: Map<number, MicroConference | null> | undefined;
  #authors: Map<number, number | null> | undefined;
  #lacking: Promise<unknown>[] = [];

  constructor(kom: Kom) {
    this.#kom = kom;
  }

  get lacksSome(): boolean {
    return this.#lacking.length > 0;
  }

  async fetchLacking(): Promise<void> {
    await Promise.all(this.#lacking.splice(0));
  }

  person(pers_no: number): PersonName {
    const name = pers_no === 0 ? "Anonymous person" : this.#nameOf(pers_no);
    return { pers_no, pers_name: name ?? `Person ${pers_no} (does not exist).` };
  }

  conference(conf_no: number): ConferenceName | null {
    if (conf_no === 0) return null;
    return { conf_no, name: this.#nameOf(conf_no) ?? missingConferenceName(conf_no) };
  }

  microConference(confNo: number): MicroConference | null {
    const conferences = this.#conferences ??= new Map();
    if (!conferences.has(confNo)) {
      conferences.set(confNo, null);
      this.#await(this.#kom.conference(confNo).then((found) => conferences.set(confNo, found)));
    }
    return conferences.get(confNo);
  }

  authorOf(textNo: number): PersonName | null {
    let author = this.#authors?.get(textNo);
    if (author === undefined) author = this.#kom.knownAuthorOf(textNo);
    if (author !== undefined) return author === null ? null : this.person(author);
    const authors = (this.#authors ??= new Map()).set(textNo, null);
    this.#await(
      this.#kom.textStat(textNo).then((stat) => {
        if (!stat) return;
        authors.set(textNo, stat.author);
        // The name is asked for now, so that it need not wait for the slowest of this wave.
        this.person(stat.author);
      }),
    );
    return null;
  }

  #nameOf(confNo: number): string | undefined {
    const { cache, login, listedNames } = this.#kom;
    const remembered = this.#conferences?.has(confNo) ? undefined : cache.nameOf(login, confNo);
    return remembered ?? listedNames?.get(confNo) ?? this.microConference(confNo)?.name;
  }

  #await(fetching: Promise<unknown>): void {
    // It can fail while earlier ones are still being waited for.
    fetching.catch(() => {});
    this.#lacking.push(fetching);
  }
}

/**
 * Builds a reply that mentions things by name. If `build` asks for what is not known, that is fetched
 * all together, the draft is thrown away, and `build` runs again. So it must have no side effects.
 */
export async function withNames<T>(kom: Kom, build: (names: Names) => T): Promise<T> {
  const names = new Lookups(kom);
  for (;;) {
    const reply = build(names);
    if (!names.lacksSome) return reply;
    while (names.lacksSome) await names.fetchLacking();
  }
}
