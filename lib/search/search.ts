import type { SearchQuery } from "../api/search_query.ts";
import type { FoundPage } from "../api/shapes/search.ts";
import type { Kom } from "../kom/kom.ts";
import type { SessionStore } from "../sessions/session_store.ts";
import { SearchCursors } from "./cursors.ts";
import { findPage } from "./find.ts";
import { Indexer } from "./index/indexer.ts";

/** What a cursor is good for. The size and the detail of its pages may change on the way. */
function describeSearch(server: string, kom: Kom, query: SearchQuery): string {
  const { q, subject, conf_no, author, since, until, roots, marked, text_nos, order } = query;
  const filters = [q, subject, conf_no, author, since, until, roots, marked, text_nos, order];
  return JSON.stringify([server, kom.login.persNo, ...filters]);
}

/** Finds texts on each server, with an index where there is one. */
export class Search {
  readonly #cursors: SearchCursors;
  readonly #indexers = new Map<string, Indexer>();

  /** The data directory, if there is one, exists and is this gateway's alone. */
  constructor({ settings, upstreams, log, metrics }: SessionStore) {
    const { dataDir, indexAs } = settings;
    this.#cursors = new SearchCursors(dataDir && `${dataDir}/search.key`);
    for (const who of indexAs) {
      this.#indexers.set(who.server, new Indexer(who, upstreams.get(who.server)!, settings, log));
    }
    if (indexAs.length === 0) return;
    const backlogs = (): [number, string][] =>
      [...this.#indexers].flatMap(([id, { backlog }]) =>
        backlog === undefined ? [] : [[backlog, id]]
      );
    metrics.add("httpkom_index_backlog", "Texts still to index.", backlogs, "server");
  }

  /** One page of a search, as `kom` is allowed to see it. */
  async find(server: string, kom: Kom, query: SearchQuery): Promise<FoundPage> {
    const search = describeSearch(server, kom, query);
    const start = query.cursor ? this.#cursors.read(query.cursor, search) : undefined;
    const indexer = query.q || query.subject ? this.#indexers.get(server) : undefined;
    const index = indexer && await kom.inTime(indexer.view());
    const { texts, reached } = await findPage(kom, query, start, index);
    return {
      texts,
      next: reached === undefined ? null : this.#cursors.write(reached, search),
    };
  }

  /** How many texts a server's index has yet to take in. That is unknown while it does not work. */
  indexState(server: string): { backlog: number | null } | null {
    const indexer = this.#indexers.get(server);
    return indexer ? { backlog: indexer.backlog ?? null } : null;
  }

  /** Has the crawlers do what would be due this many seconds from now, and waits until they have. */
  async catchUp(seconds: number): Promise<void> {
    await Promise.all([...this.#indexers.values()].map((indexer) => indexer.catchUp(seconds)));
  }

  /** Stops indexing. */
  async close(): Promise<void> {
    await Promise.all([...this.#indexers.values()].map((indexer) => indexer.close()));
  }
}
