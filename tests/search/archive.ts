// A large database of varied words, the same each time.

import { Actor } from "../../lib/sandbox/actor.ts";
import { range, times } from "../support/waiting.ts";
import { addStrangers } from "./support.ts";

const NAMES = 15_000;
const CONFERENCES = 3000;
const AUTHORS = 50;
const VOCABULARY = 50_000;
const MEMBERSHIPS = 200;
const UNREAD_CONFERENCES = 50;
const MARKS = 200;
const SYLLABLES = [..."bdfghjklmnprstv"].flatMap((first) =>
  [..."aeiouyåäö"].map((next) => first + next)
);

/** The word with this rank. The common ones are short. */
export function word(rank) {
  const rest = Math.floor(rank / SYLLABLES.length);
  return SYLLABLES[rank % SYLLABLES.length] + (rest > 0 ? word(rest) : "");
}

export const RARE_WORD = "zeppelinare";
export const RARE_TEXTS = 25;

/** How many texts the reader has that no index covers, and how many letters the collector has. */
export const READERS_PRIVATE_TEXTS = 12;
export const COLLECTORS_LETTERS = 20_000;

/**
 * Fills a server with 15,000 conferences and persons, and texts of 10 to 110 words by Zipf's law.
 * Half are comments, and a twentieth of the conferences are closed. As in the usual workload, the
 * reader has 200 memberships, of which 50 have unread texts. One is in a closed conference. The
 * reader wrote a hundredth of the texts, and has 200 marks. The collector's letters come on top of
 * `size`.
 */
export async function fillArchive(server, size) {
  let state = 1;
  const random = () => (state = state * 48271 % 0x7fffffff) / 0x7fffffff;
  const below = (bound) => Math.floor(random() * bound);
  const vocabulary = range(VOCABULARY).map(word);
  const words = (count) =>
    range(count).map(() => vocabulary[Math.floor(VOCABULARY ** random()) - 1]).join(" ");
  const content = (ending = "") => `${words(3)}\n${words(10 + below(100))}${ending}.`;

  const authors = await times(AUTHORS, (at) => Actor.create(server, `Author ${at}`));
  const [indexer, reader, collector] = await Promise.all(
    ["Indexer", "Reader", "Collector"].map((name) => Actor.create(server, name)),
  );
  const closedCount = CONFERENCES / 20;
  const { confNos: open } = await addStrangers(
    server,
    NAMES - CONFERENCES - AUTHORS,
    CONFERENCES - closedCount,
  );
  const closed = await times(
    closedCount,
    (at) => authors[0].createConference(`Closed ${at}`, { rd_prot: 1 }),
  );
  const joined = open.slice(0, MEMBERSHIPS - 2);
  await Promise.all(joined.map((confNo) => reader.join(confNo)));
  const readersOwn = [reader.persNo, await reader.createConference("Board", { rd_prot: 1 })];

  const readable = [];
  const every = (count, at) => at % Math.floor(size / count) === 7;
  for (let from = 0; from < size; from += 1000) {
    const parents = readable.slice(-1000);
    const count = Math.min(1000, size - from);
    await Promise.all([
      times(count, async (offset) => {
        const at = from + offset;
        const isRare = every(RARE_TEXTS, at);
        const isPrivate = every(READERS_PRIVATE_TEXTS, at - 1) && at < size - 1000;
        const isOpen = isRare || !isPrivate && at % 20 !== 19;
        const confNos = isPrivate ? readersOwn : isOpen ? open : closed;
        const author = at % 100 === 0 && isOpen ? reader : authors[below(AUTHORS)];
        const textNo = await author.write(content(isRare ? ` ${RARE_WORD}` : ""), {
          to: [confNos[Math.floor(confNos.length * random() ** 3)]],
          commentTo: at % 2 ? parents[below(parents.length)] : undefined,
        });
        if (isOpen) readable.push(textNo);
      }),
      times(
        Math.round(count * COLLECTORS_LETTERS / size),
        () => authors[below(AUTHORS)].write(content(), { to: [collector.persNo] }),
      ),
    ]);
  }
  await Promise.all(
    joined.slice(UNREAD_CONFERENCES - 2)
      .map((conf_no) => reader.connection.call("set-unread", { conf_no, no_of_unread: 0 })),
  );
  await times(MARKS, (at) => {
    const text_no = readable[Math.floor(at * readable.length / MARKS)];
    return reader.connection.call("mark-text", { text_no, mark_type: 100 });
  });
  for (const actor of [...authors, indexer, reader, collector]) actor.connection.close();
  return { reader, collector, someTextNo: readable[0] };
}
