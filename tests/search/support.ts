import { readFileSync } from "node:fs";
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

/** Starts a gateway with an index, by a person who is in no conference, and waits until it is built. */
export async function startIndexed(world, options = {}, target = world.relay) {
  world.indexer ??= await world.actor("Indexer");
  world.indexing ??= await indexOptions(world, "Indexer");
  world.startGateway({ ...world.indexing, ...options }, target);
  await crawl(world);
}

/** What a search finds, and which texts the relay saw it ask for. */
export async function watch(world, api, query) {
  world.relay.sent = "";
  const found = await find(api, query);
  return { found, fetched: fetchedTexts(world) };
}

export const fetchedTexts = (world) =>
  [...new Set(world.relay.calls(25).map((args) => parseInt(args)))].sort((a, b) => b - a);

/** All that is in the data directory's files, one character for each byte. */
export function storedBytes({ indexing: { dataDir } }) {
  return [...Deno.readDirSync(dataDir)]
    .map(({ name }) => readFileSync(`${dataDir}/${name}`, "latin1")).join("");
}

export async function backlogOf(world) {
  const { text } = await world.api().request("GET", "/metrics");
  const [, backlog] = /^httpkom_index_backlog\{server="kom"\} (\d+)$/m.exec(text) ?? [];
  return backlog && Number(backlog);
}
