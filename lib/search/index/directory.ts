// What the crawler knows of the server's conferences, so that a search need not ask about each.

import { nullIfUndefined } from "../../kom/kom.ts";
import type { Caller } from "../../kom/text_maps.ts";
import type { ArgumentsOf } from "../../protocol/calls.ts";

/** Few enough calls at a time that the server's other users do not notice. */
export const CALLS_AT_ONCE = 64;

export interface ConferenceKind {
  isLetterbox: boolean;
  isOpen: boolean;
}

export interface KnownConference extends ConferenceKind {
  /** For a closed conference: the one whose members may read it without belonging to it. */
  supervisor?: number;
}

/** Asks for every conference that is not secret to the caller. */
export function everyName(want_pers: boolean): ArgumentsOf<"lookup-z-name"> {
  return { name: "", want_pers, want_confs: true };
}

function kindOf({ letterbox, rd_prot }: { letterbox: number; rd_prot: number }): ConferenceKind {
  return { isLetterbox: letterbox === 1, isOpen: rd_prot === 0 };
}

/** The conferences and letterboxes that the crawler can see. It is replaced, never changed. */
export class Directory {
  readonly open: number[] = [];
  readonly openLetterboxes: number[] = [];
  readonly closedLetterboxes: number[] = [];
  /**
   * By person, the letterboxes that were in that person's own list but are not here. Searches fill
   * it, and it is replaced when there may be more. It is absent if no person is secret.
   */
  readonly secretLetterboxes: Map<number, number[]> | undefined;
  readonly entries: ReadonlyMap<number, KnownConference>;
  readonly #letterboxesBySupervisor: ReadonlyMap<number | undefined, number[]>;

  constructor(
    entries: ReadonlyMap<number, KnownConference> = new Map(),
    secretLetterboxes?: Map<number, number[]>,
  ) {
    this.secretLetterboxes = secretLetterboxes;
    this.entries = entries;
    for (const [confNo, { isOpen, isLetterbox }] of entries) {
      if (isOpen) this.open.push(confNo);
      if (isLetterbox) (isOpen ? this.openLetterboxes : this.closedLetterboxes).push(confNo);
    }
    this.#letterboxesBySupervisor = Map
      .groupBy(this.closedLetterboxes, (confNo) => entries.get(confNo)!.supervisor);
  }

  /** How many entries are not letterboxes. */
  get conferenceCount(): number {
    return this.entries.size - this.openLetterboxes.length - this.closedLetterboxes.length;
  }

  /** The closed letterboxes that the members of a conference may read. */
  letterboxesUnder(supervisor: number): readonly number[] {
    return this.#letterboxesBySupervisor.get(supervisor) ?? [];
  }

  /** The directory as it is now. Persons are many, so their known supervisors are not asked for. */
  async renewed(caller: Caller): Promise<Directory> {
    const [listed, [{ average: persons }]] = await Promise.all([
      caller.call("lookup-z-name", everyName(true)),
      // The first figure is the present number, and counts secret persons too.
      caller.call("get-stats", { what: "persons" }),
    ]);
    const entries = new Map<number, KnownConference>(
      listed.map(({ conf_no, type }) => [conf_no, kindOf(type)]),
    );
    const lackingSupervisor: number[] = [];
    for (const [confNo, entry] of entries) {
      if (entry.isOpen) continue;
      if (entry.isLetterbox) entry.supervisor = this.entries.get(confNo)?.supervisor;
      if (entry.supervisor === undefined) lackingSupervisor.push(confNo);
    }
    const seesAll = [...entries.values()].filter((kind) => kind.isLetterbox).length === persons;
    const lostNone = [...this.openLetterboxes, ...this.closedLetterboxes]
      .every((confNo) => entries.has(confNo));
    const secret = seesAll ? undefined : lostNone && this.secretLetterboxes || new Map();
    return await new Directory(entries, secret).with(caller, lackingSupervisor);
  }

  /** A directory in which these conferences are as the server now says. */
  async with(caller: Caller, confNos: number[]): Promise<Directory> {
    const entries = new Map(this.entries);
    const fetchEntry = async (conf_no: number): Promise<void> => {
      const stat = await caller.call("get-conf-stat", { conf_no }).catch(nullIfUndefined);
      if (!stat) return void entries.delete(conf_no);
      const kind = kindOf(stat.type);
      entries.set(conf_no, kind.isOpen ? kind : { ...kind, supervisor: stat.supervisor });
    };
    for (let at = 0; at < confNos.length; at += CALLS_AT_ONCE) {
      await Promise.all(confNos.slice(at, at + CALLS_AT_ONCE).map(fetchEntry));
    }
    const secret = confNos.every((no) => entries.has(no)) ? this.secretLetterboxes : new Map();
    return new Directory(entries, secret);
  }
}
