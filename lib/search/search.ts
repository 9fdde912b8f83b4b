import type { SearchQuery } from "../api/search_query.ts";
import type { FoundPage } from "../api/shapes/search.ts";
import type { Settings } from "../config/settings.ts";
import type { Kom } from "../kom/kom.ts";
import type { Log } from "../observe/log.ts";
import type { Metrics } from "../observe/metrics.ts";
import { Cursors } from "./cursors.ts";
import { findPage } from "./find.ts";

/** What a cursor is good for. The size and the detail of its pages may change on the way. */
function describeSearch(server: string, kom: Kom, query: SearchQuery): string {
  const { q, subject, conf_no, author, since, until, roots, marked, text_nos, order } = query;
  const filters = [q, subject, conf_no, author, since, until, roots, marked, text_nos, order];
  return JSON.stringify([server, kom.login.persNo, ...filters]);
}

/** Finds texts on each server, with an index where there is one. */
export class Search {
  readonly #cursors: Cursors;

  /** The data directory, if there is one, exists and is this gateway's alone. */
  constructor({ dataDir }: Settings, _log: Log, _metrics: Metrics) {
    this.#cursors = new Cursors(dataDir && `${dataDir}/search.key`);
  }

  /** One page of a search, as `kom` is allowed to see it. */
  async find(server: string, kom: Kom, query: SearchQuery): Promise<FoundPage> {
    const search = describeSearch(server, kom, query);
    const start = query.cursor ? await this.#cursors.open(query.cursor, search) : undefined;
    const { texts, reached } = await findPage(kom, query, start);
    return {
      texts,
      next: reached === undefined ? null : await this.#cursors.seal(reached, search),
    };
  }

  /** Stops indexing. */
  close(): Promise<void> {
    return Promise.resolve();
  }
}
