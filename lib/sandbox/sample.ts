import type { Address } from "../client/transport.ts";
import { Actor } from "./actor.ts";

/** The person whom the demo invites the user to be. Everything in the sample is unread for her. */
export const SAMPLE_READER = "Åsa Öberg";

/** A person who is in no conference, and so can index only what everyone may read. */
export const SAMPLE_INDEXER = "Search robot";

const NOTICES = 3;

/** Fills a new database with three writers, two conferences, a few threads and an indexer. */
export async function addSampleContent(server: Address): Promise<void> {
  const reader = await Actor.create(server, SAMPLE_READER);
  const bo = await Actor.create(server, "Bo Ek");
  const cecilia = await Actor.create(server, "Cecilia Holm");
  const everyone = [reader, bo, cecilia];

  const kitchen = await bo.createConference("Kitchen (the) talk");
  const machines = await cecilia.createConference("Old machines");
  for (const actor of everyone) {
    for (const confNo of [kitchen, machines, NOTICES]) await actor.join(confNo);
  }

  const fika = await bo.write("Fika on Friday\nI am baking cinnamon buns. Who is in?", {
    to: [kitchen],
  });
  const answer = await cecilia.write("Fika on Friday\nI am! Cardamom too, please.", {
    to: [kitchen],
    commentTo: fika,
  });
  await bo.write("Fika on Friday\nCardamom it is. Bring your own mug ☕", {
    to: [kitchen],
    commentTo: answer,
  });
  await bo.write("Fika on Friday\nAt three, I should have said.", {
    to: [kitchen],
    footnoteTo: fika,
  });

  const terminal = await cecilia.write(
    "A VT100 in the attic\nIt lights up, but shows only a cursor.\nWhere do I start?",
    { to: [machines] },
  );
  await bo.write("A VT100 in the attic\nTry 9600 baud and a null-modem cable.", {
    to: [machines],
    commentTo: terminal,
  });
  await cecilia.write("Welcome\nThis server is yours alone, and is gone when the demo stops.", {
    to: [NOTICES],
  });

  const indexer = await Actor.create(server, SAMPLE_INDEXER);
  for (const actor of [...everyone, indexer]) actor.connection.close();
}
