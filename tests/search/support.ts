import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { scratchFolder } from "../support/programs.ts";

/** For tests that write thousands of texts. */
export const IN_MEMORY = { lyskomd: { parent: "/dev/shm" } };

export const pathOf = (query) => `texts/?${new URLSearchParams(query)}`;

export const numbersOf = ({ texts }) => texts.map(({ text_no }) => text_no);

/** Every page of a search. */
export async function pagesOf(api, query) {
  const pages = [await api.get(pathOf(query))];
  while (pages.at(-1).next !== null) {
    pages.push(await api.get(pathOf({ ...query, cursor: pages.at(-1).next })));
  }
  return pages;
}

/** The numbers of all the texts that a search finds. */
export const find = async (api, query) => (await pagesOf(api, query)).flatMap(numbersOf);

/** The options of a gateway that indexes what `person` can read. */
export async function indexOptions(world, person, password = `${PASSWORD}\n`) {
  const folder = await scratchFolder(world);
  const passwordFile = `${folder}/password`;
  await Deno.writeFile(passwordFile, await new Blob([password]).bytes());
  return {
    dataDir: `${folder}/data`,
    indexAs: [{ server: "kom", person: `${person}`, passwordFile }],
    indexRate: 1_000_000,
  };
}

/** Has the crawler do what it would this many seconds from now, and waits until it has. */
export const crawl = (world, seconds = 3600) => world.services.search.catchUp(seconds);

export const A_DAY = 24 * 3600;
