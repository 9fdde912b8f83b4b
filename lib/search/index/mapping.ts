// Learns which texts each conference has. A text that is added later gets a new local number, so
// going on from the last one misses nothing.

import type { Caller } from "../../kom/text_maps.ts";
import { tryMapPart } from "../listing.ts";
import { CALLS_AT_ONCE } from "./directory.ts";
import type { IndexStore, MappedRange, TextPlace } from "./store.ts";

/** Maps conferences from where the index ends, or from the start to find what has left them. */
export async function mapConferences(
  caller: Caller,
  store: IndexStore,
  confNos: Iterable<number>,
  fromStart: boolean,
): Promise<void> {
  const queue = Array.from(confNos, (confNo) => (
    { confNo, from: fromStart ? 1 : store.nextLocalNo(confNo) ?? 1 }
  ));
  while (queue.length > 0) {
    const wave = queue.splice(0, CALLS_AT_ONCE);
    const parts = await Promise.all(
      wave.map(({ confNo, from }) => tryMapPart(caller, { conf_no: confNo }, { from })),
    );
    const ranges: MappedRange[] = [];
    for (const [at, part] of parts.entries()) {
      const { confNo, from } = wave[at];
      if (typeof part === "string") {
        await store.dropConference(confNo);
        continue;
      }
      const { texts, next: to, isLast } = part;
      if (!isLast) queue.push({ confNo, from: to });
      const isKnown = to === from && store.covers(confNo) && store.nextLocalNo(confNo) === from;
      if (!isKnown) ranges.push({ confNo, from, to, texts, isLast });
    }
    await store.place(ranges);
  }
}

/** Drops those of some texts' places that the server no longer has. */
export async function verifyPlaces(
  caller: Caller,
  store: IndexStore,
  textNos: number[],
): Promise<void> {
  const places = await store.placesOf(textNos);
  while (places.length > 0) {
    const wave = places.splice(0, CALLS_AT_ONCE);
    const parts = await Promise.all(
      wave.map(({ confNo, localNo }) =>
        tryMapPart(caller, { conf_no: confNo }, { from: localNo, count: 1 })
      ),
    );
    const gone: TextPlace[] = [];
    for (const [at, part] of parts.entries()) {
      if (typeof part === "string") await store.dropConference(wave[at].confNo);
      else if (part.texts[0]?.local_no !== wave[at].localNo) gone.push(wave[at]);
    }
    await store.dropPlaces(gone);
  }
}
