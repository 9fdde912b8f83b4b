import { readFileSync } from "node:fs";
import { AUX_TAGS } from "../../lib/api/aux_items.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { KomConnection } from "../../lib/client/connection.ts";
import { confType, personalFlags } from "../../lib/protocol/types.ts";
import { Actor, PASSWORD } from "../../lib/sandbox/actor.ts";
import { scratchFolder } from "../support/programs.ts";
import { times } from "../support/waiting.ts";

/** For tests that write thousands of texts. */
export const IN_MEMORY = { lyskomd: { parent: "/dev/shm" } };

export const auxItem = (name, data) => encodeAuxItem({ tag: AUX_TAGS[name], data });

/** Stores a text with exactly these aux-items, given by name. */
export const writeWithAux = (actor, confNo, content, aux, further = []) =>
  actor.connection.call("create-text", {
    text: typeof content === "string" ? new TextEncoder().encode(content) : content,
    misc_info: [...confNo ? [{ type: "recpt", value: confNo }] : [], ...further],
    aux_items: Object.entries(aux).map(([name, data]) => auxItem(name, data)),
  });

/** Adds persons and open conferences that have nothing to do with anyone else. */
export async function addStrangers(server, persons, conferences) {
  // A person who is created by nobody is their own supervisor.
  const nobody = await KomConnection.open(server);
  const founder = await Actor.create(server, "Founder");
  const person = { passwd: PASSWORD, flags: personalFlags.none, aux_items: [] };
  const conference = { type: confType.none, aux_items: [] };
  const inWaves = async (count, create) => {
    const numbers = [];
    while (numbers.length < count) {
      const from = numbers.length;
      numbers.push(...await times(Math.min(count - from, 250), (at) => create(from + at)));
    }
    return numbers;
  };
  const persNos = await inWaves(
    persons,
    (at) => nobody.call("create-person", { ...person, name: `Stranger ${at}` }),
  );
  const confNos = await inWaves(
    conferences,
    (at) => founder.connection.call("create-conf", { ...conference, name: `Elsewhere ${at}` }),
  );
  nobody.close();
  founder.connection.close();
  return { persNos, confNos };
}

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
  world.services.store.upstreams.get("kom").cache.contents.clear();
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
