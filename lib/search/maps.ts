// Lists what is in conferences and what persons have written, as the viewer sees it.

import type { Kom } from "../kom/kom.ts";
import { mappedTexts, MAPPING_LIMIT } from "../kom/text_maps.ts";
import type { ArgumentsOf, CallName, ReplyOf } from "../protocol/calls.ts";
import { isRefusal } from "../protocol/errors.ts";
import type { TextMapping } from "../protocol/types.ts";

/** What a listed number costs until the request ends, in all the lists that it passes through. */
const NUMBER_BYTES = 10;

/** The most numbers that one request lists. Past that, it is cheaper to try each number in turn. */
const MAX_NUMBERS = 500_000;

/** About what the reply to one mapping call weighs at most. */
const MAPPING_BYTES = 4 * 1024;

/** A conference or a person. Each numbers its texts from 1, in the order that they came. */
export type Owner = { conf_no: number } | { pers_no: number };

/** A request's `Kom`, or the crawler's connection. */
interface Caller {
  call<Name extends CallName>(name: Name, args: ArgumentsOf<Name>): Promise<ReplyOf<Name>>;
}

/** A conference or a letterbox. */
export interface Named {
  confNo: number;
  isLetterbox: boolean;
  isOpen: boolean;
}

/** Why there is no list. */
export type NoMap = "closed" | "absent";

/** Local numbers from `from` up to, but not including, `to`. */
interface Stretch {
  owner: Owner;
  from: number;
  to: number;
}

/** Makes sense of a refused mapping call. `null` means that there are no texts from there on. */
function whyUnmapped(error: unknown): NoMap | null {
  if (isRefusal(error, "no-such-local-text")) return null;
  if (isRefusal(error, "access-denied")) return "closed";
  if (isRefusal(error, "undefined-conference", "undefined-person", "conference-zero")) {
    return "absent";
  }
  throw error;
}

/** Every conference and letterbox that is not secret to the caller. */
export async function listNamed(kom: Caller): Promise<Named[]> {
  const named = await kom.call("lookup-z-name", { name: "", want_pers: true, want_confs: true });
  return named.map(({ conf_no, type }) => ({
    confNo: conf_no,
    isLetterbox: type.letterbox === 1,
    isOpen: type.rd_prot === 0,
  }));
}

export function mapFrom(
  kom: Caller,
  owner: Owner,
  first_local_no: number,
  no_of_existing_texts: number = MAPPING_LIMIT,
): Promise<TextMapping | NoMap | null> {
  const range = { first_local_no, no_of_existing_texts };
  return ("conf_no" in owner
    ? kom.call("local-to-global", { ...owner, ...range })
    : kom.call("map-created-texts", { ...owner, ...range })).catch(whyUnmapped);
}

/** The first local number that is not yet used. */
async function endOf(kom: Kom, owner: Owner): Promise<number> {
  const last = { local_no_ceiling: 0, no_of_existing_texts: 1 };
  const mapping =
    await ("conf_no" in owner
      ? kom.call("local-to-global-reverse", { ...owner, ...last })
      : kom.call("map-created-texts-reverse", { ...owner, ...last })).catch(whyUnmapped);
  return mapping && typeof mapping === "object" ? mapping.range_end : 0;
}

/** Cuts a stretch into pieces that can be asked for at once. */
function split({ owner, from, to }: Stretch): Stretch[] {
  // A gap that deleted texts have left must not be asked about thousands of times.
  const step = Math.max(MAPPING_LIMIT, Math.ceil((to - from) / 1024));
  return Array.from({ length: Math.ceil((to - from) / step) }, (_, at) => (
    { owner, from: from + at * step, to: Math.min(from + (at + 1) * step, to) }
  ));
}

/** Gathers text numbers from maps, in a few round trips however long the maps are. */
export class Listing {
  readonly textNos: number[] = [];
  /** The owners whose maps were refused. */
  readonly refused: Map<Owner, NoMap> = new Map();
  readonly #kom: Kom;
  readonly #room: number;

  constructor(kom: Kom) {
    this.#kom = kom;
    this.#room = Math.min(MAX_NUMBERS, kom.bytesLeft / 3 / NUMBER_BYTES);
  }

  /** If so, the list is not complete. */
  get isTooLong(): boolean {
    return this.textNos.length > this.#room;
  }

  /** Adds each owner's texts from a local number on. `areLong` saves a round trip if they are. */
  async add(starts: [Owner, number][], areLong = false): Promise<this> {
    const ends = new Map<Owner, number>();
    let open = starts.map(([owner, from]) => ({ owner, from, to: Infinity }));
    const findEnds = (stretches: Stretch[]): Promise<unknown> =>
      this.#inWaves(
        stretches.filter(({ owner }) => !ends.has(owner)),
        async (kom, { owner }) => void ends.set(owner, await endOf(kom, owner)),
      );
    while (open.length > 0 && !this.isTooLong) {
      const left: Stretch[] = [];
      await Promise.all([
        areLong && findEnds(open),
        this.#inWaves(
          open,
          async (kom, stretch) => void left.push(...await this.#map(kom, stretch)),
        ),
      ]);
      await findEnds(left);
      open = left.flatMap((rest) =>
        split({ ...rest, to: Math.min(rest.to, ends.get(rest.owner)!) })
      );
    }
    return this;
  }

  async #inWaves(
    stretches: Stretch[],
    ask: (kom: Kom, stretch: Stretch) => Promise<void>,
  ): Promise<void> {
    const size = Math.max(Math.min(Math.floor(this.#kom.bytesLeft / 4 / MAPPING_BYTES), 1024), 1);
    for (let at = 0; at < stretches.length && !this.isTooLong; at += size) {
      const wave = stretches.slice(at, at + size);
      await this.#kom.batch((kom) => Promise.all(wave.map((stretch) => ask(kom, stretch))));
    }
  }

  /** Takes in the start of a stretch, and returns what is left of it. */
  async #map(kom: Kom, stretch: Stretch): Promise<Stretch[]> {
    const mapping = await mapFrom(kom, stretch.owner, stretch.from);
    if (typeof mapping === "string") this.refused.set(stretch.owner, mapping);
    if (!mapping || typeof mapping === "string" || this.isTooLong) return [];
    const texts = mappedTexts(mapping).filter(({ local_no }) => local_no < stretch.to);
    this.#kom.received(texts.length * NUMBER_BYTES);
    for (const { text_no } of texts) this.textNos.push(text_no);
    const from = mapping.range_end;
    if (!mapping.more_texts_exists || from >= stretch.to || from <= stretch.from) return [];
    return [{ ...stretch, from }];
  }
}
