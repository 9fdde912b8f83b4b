// A large database of varied words, the same each time.

import { Actor } from "../../lib/sandbox/actor.ts";
import { range, times } from "../support/waiting.ts";

const [AUTHORS, CONFERENCES, VOCABULARY, MARKS] = [50, 200, 50_000, 200];
const SYLLABLES = [..."bdfghjklmnprstv"].flatMap((first) =>
  [..."aeiouyåäö"].map((next) => first + next)
);

/** The word with this rank. The common ones are short. */
export function word(rank) {
  const rest = Math.floor(rank / SYLLABLES.length);
  return SYLLABLES[rank % SYLLABLES.length] + (rest > 0 ? word(rest) : "");
}

export const RARE_WORD = "zeppelinare";
export const RARE_TEXTS = 5;

/**
 * Fills a server with texts of 10 to 110 words, by Zipf's law; half are comments. The reader wrote
 * one in 50, has 200 marks, and is sent one in 2,000 as a letter, which no index covers. A twentieth
 * of the conferences are closed to the reader.
 */
export async function fillArchive(server, size) {
  let state = 1;
  const random = () => (state = state * 48271 % 0x7fffffff) / 0x7fffffff;
  const below = (bound) => Math.floor(random() * bound);
  const vocabulary = range(VOCABULARY).map(word);
  const words = (count) =>
    range(count).map(() => vocabulary[Math.floor(VOCABULARY ** random()) - 1]).join(" ");

  const authors = await times(AUTHORS, (at) => Actor.create(server, `Author ${at}`));
  const indexer = await Actor.create(server, "Indexer");
  const [reader, owner] = authors;
  const isClosed = (at) => at % 20 === 19;
  const confNos = await times(
    CONFERENCES,
    (at) => owner.createConference(`Conference ${at}`, { rd_prot: +isClosed(at) }),
  );

  const open = [];
  for (let from = 0; from < size; from += 1000) {
    const parents = open.slice(-1000);
    await times(Math.min(1000, size - from), async (offset) => {
      const at = from + offset;
      const isRare = at % Math.floor(size / RARE_TEXTS) === 7;
      const isLetter = at % 2000 === 999;
      const conference = isRare ? 0 : Math.floor(CONFERENCES * random() ** 2);
      const textNo = await authors[below(AUTHORS)].write(
        `${words(3)}\n${words(10 + below(100))}${isRare ? ` ${RARE_WORD}` : ""}.`,
        {
          to: [isLetter && !isRare ? reader.persNo : confNos[conference]],
          commentTo: at % 2 ? parents[below(parents.length)] : undefined,
        },
      );
      if (!isLetter && !isClosed(conference)) open.push(textNo);
    });
  }
  const spread = (count) => range(count).map((at) => open[Math.floor(at * open.length / count)]);
  await Promise.all(
    spread(MARKS).map((text_no) =>
      reader.connection.call("mark-text", { text_no, mark_type: 100 })
    ),
  );
  for (const actor of [...authors, indexer]) actor.connection.close();
  return { reader, someTextNos: spread(1000) };
}
