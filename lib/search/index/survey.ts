// Learns which texts each conference has. A text that is added later gets a new local number, so a
// mark for each conference misses nothing.

import type { KomConnection } from "../../client/connection.ts";
import { mappedTexts } from "../../kom/text_maps.ts";
import { mapFrom } from "../maps.ts";
import type { IndexStore, Stretch } from "./store.ts";

/** Few enough calls at a time that the server's other users do not notice. */
const WAVE = 64;

/** Maps conferences from their marks on, or from the start to find what has left them. */
export async function survey(
  connection: KomConnection,
  store: IndexStore,
  confNos: Iterable<number>,
  from: "mark" | "start",
): Promise<void> {
  const queue = Array.from(confNos, (confNo) => (
    { confNo, from: from === "mark" ? store.marks.get(confNo) ?? 1 : 1 }
  ));
  while (queue.length > 0) {
    const wave = queue.splice(0, WAVE);
    const mappings = await Promise.all(
      wave.map(({ confNo, from }) => mapFrom(connection, { conf_no: confNo }, from)),
    );
    const stretches: Stretch[] = [];
    for (const [at, mapping] of mappings.entries()) {
      const start = wave[at];
      if (typeof mapping === "string") {
        await store.dropConference(start.confNo);
      } else if (mapping) {
        const { range_end: to, more_texts_exists } = mapping;
        const isLast = !more_texts_exists || to <= start.from;
        stretches.push({ ...start, to, texts: mappedTexts(mapping), isLast });
        if (!isLast) queue.push({ confNo: start.confNo, from: to });
      } else if (store.marks.get(start.confNo) !== start.from) {
        stretches.push({ ...start, to: start.from, texts: [], isLast: true });
      }
    }
    await store.place(stretches);
  }
}
