import { Actor } from "../../lib/sandbox/actor.ts";
import { range, times } from "../support/waiting.ts";

const BODY = "Vi ses i köket vid tre. ".repeat(20);

/** For each text of a thread of ten, the index of the one that it comments. Its depth is 4. */
const PARENTS = [undefined, 0, 0, 1, 1, 2, 3, 5, 6, 0];

/**
 * One reader with 200 memberships; 50 of the conferences have 20 unread texts each, in threads, by
 * 20 authors. `scale` multiplies the conferences. One comment in each was sent elsewhere.
 */
export async function fillWorkload(server, scale = 1) {
  const reader = await Actor.create(server, "Reader");
  const authors = await times(20, (index) => Actor.create(server, `Author ${index}`));
  const outsider = await Actor.create(server, "Outsider");
  const confNos = await times(
    200 * scale - 1,
    (index) => outsider.createConference(`Conference ${index}`),
  );
  await Promise.all(confNos.map((confNo) => reader.join(confNo)));

  const threads = await times(100 * scale, async (thread) => {
    const textNos = [];
    for (const [index, parent] of PARENTS.entries()) {
      const author = authors[(thread * 10 + index) % 20];
      textNos.push(
        await author.write(`Thread ${thread}\n${BODY}`, {
          to: [confNos[thread >> 1]],
          commentTo: textNos[parent],
        }),
      );
    }
    return textNos;
  });
  await Promise.all(
    range(50 * scale).map((index) =>
      outsider.write("Elsewhere\n", { to: [4], commentTo: threads[2 * index + 1][9] })
    ),
  );
  for (const actor of [reader, outsider, ...authors]) actor.connection.close();

  const [[textNo]] = threads;
  const requests = [
    [
      "memberships/unread/",
      `persons/${reader.persNo}/memberships/unread/`,
      ({ list }) => list.length === 50 * scale,
    ],
    [
      "100 memberships",
      `persons/${reader.persNo}/memberships/`,
      ({ memberships }) => memberships.length === 100,
    ],
    [
      "A conference's 20 last texts",
      `conferences/${confNos[0]}/texts/?no-of-texts=20`,
      ({ texts }) => texts.length === 20,
    ],
    [
      "One text with comments",
      `texts/${textNo}`,
      ({ comment_in_list }) => comment_in_list.length === 3,
    ],
    [
      "unread-texts?limit=20",
      "persons/current/unread-texts?limit=20",
      ({ texts }) => texts.length === 20,
    ],
    ["A thread of 10 texts, depth 4", `texts/${textNo}/thread`, ({ texts }) => texts.length === 10],
    [
      "overview, 50 conferences",
      "persons/current/overview",
      ({ conferences }) => conferences.length === 50 * scale,
    ],
  ].map(([name, path, holds]) => ({ name, path, holds }));
  return { reader, confNos, textNo, textNos: threads.flat(), requests };
}
