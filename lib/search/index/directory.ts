// What the crawler knows of the server's conferences, so that a search need not ask about each.

import { nullIfUndefined } from "../../kom/kom.ts";
import type { Caller } from "../../kom/text_maps.ts";

/** Few enough calls at a time that the server's other users do not notice. */
export const CALLS_AT_ONCE = 64;

export interface ConferenceKind {
  isLetterbox: boolean;
  isOpen: boolean;
}

export interface DirectoryEntry extends ConferenceKind {
  /** For a closed conference: the one whose members may read it without belonging to it. */
  supervisor?: number;
}

/** Every conference that is not secret to the caller, by number. */
export async function listConferences(
  caller: Caller,
  want_pers: boolean,
): Promise<Map<number, ConferenceKind>> {
  const listed = await caller.call("lookup-z-name", { name: "", want_pers, want_confs: true });
  return new Map(listed.map(({ conf_no, type }) => [conf_no, kindOf(type)]));
}

function kindOf({ letterbox, rd_prot }: { letterbox: number; rd_prot: number }): ConferenceKind {
  return { isLetterbox: letterbox === 1, isOpen: rd_prot === 0 };
}

/** The conferences and letterboxes that the crawler can see. It is replaced, never changed. */
export class Directory {
  readonly open: number[] = [];
  readonly openLetterboxes: number[] = [];
  readonly closedLetterboxes: number[] = [];
  readonly #entries: ReadonlyMap<number, DirectoryEntry>;
  readonly #letterboxesBySupervisor: ReadonlyMap<number | undefined, number[]>;

  constructor(entries: ReadonlyMap<number, DirectoryEntry> = new Map()) {
    this.#entries = entries;
    for (const [confNo, { isOpen, isLetterbox }] of entries) {
      if (isOpen) this.open.push(confNo);
      if (isLetterbox) (isOpen ? this.openLetterboxes : this.closedLetterboxes).push(confNo);
    }
    this.#letterboxesBySupervisor = Map
      .groupBy(this.closedLetterboxes, (confNo) => entries.get(confNo)!.supervisor);
  }

  /** How many entries are not letterboxes. */
  get conferenceCount(): number {
    return this.size - this.openLetterboxes.length - this.closedLetterboxes.length;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(confNo: number): DirectoryEntry | undefined {
    return this.#entries.get(confNo);
  }

  /** The closed letterboxes that the members of a conference may read. */
  letterboxesUnder(supervisor: number): readonly number[] {
    return this.#letterboxesBySupervisor.get(supervisor) ?? [];
  }

  [Symbol.iterator](): Iterator<[number, DirectoryEntry]> {
    return this.#entries.entries();
  }

  /** The directory as it is now. Persons are many, so their known supervisors are not asked for. */
  async renewed(caller: Caller): Promise<Directory> {
    const entries: Map<number, DirectoryEntry> = await listConferences(caller, true);
    const lackingSupervisor: number[] = [];
    for (const [confNo, entry] of entries) {
      if (entry.isOpen) continue;
      if (entry.isLetterbox) entry.supervisor = this.get(confNo)?.supervisor;
      if (entry.supervisor === undefined) lackingSupervisor.push(confNo);
    }
    return await new Directory(entries).with(caller, lackingSupervisor);
  }

  /** A directory in which these conferences are as the server now says. */
  async with(caller: Caller, confNos: number[]): Promise<Directory> {
    const entries = new Map(this.#entries);
    const fetchEntry = async (conf_no: number): Promise<void> => {
      const stat = await caller.call("get-conf-stat", { conf_no }).catch(nullIfUndefined);
      if (!stat) return void entries.delete(conf_no);
      const kind = kindOf(stat.type);
      entries.set(conf_no, kind.isOpen ? kind : { ...kind, supervisor: stat.supervisor });
    };
    for (let at = 0; at < confNos.length; at += CALLS_AT_ONCE) {
      await Promise.all(confNos.slice(at, at + CALLS_AT_ONCE).map(fetchEntry));
    }
    return new Directory(entries);
  }
}
