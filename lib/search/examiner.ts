import type { SearchQuery } from "../api/search_query.ts";
import { type Kom, type LightStat, nullIfUnreadable } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import { fetchStored } from "../kom/texts/texts.ts";
import { giveWay } from "../util/pace.ts";
import { Matcher, type Wording } from "./matching.ts";
import type { Scope } from "./scope.ts";
import { HEAD_BYTES, isEnough, isUserArea, toSearchable } from "./searchable.ts";

/** The most content that is asked for, and then searched, without a pause. */
const LARGEST_LOAD = 2 * 1024 * 1024;
const BYTES_BETWEEN_PAUSES = 128 * 1024;

/** What came of looking at one text. */
export interface Finding {
  textNo: number;
  /** `null` if the viewer cannot read it. */
  stat: LightStat | null;
  isMatch: boolean;
  /** How many bytes were searched. */
  searched: number;
  snippet?: string;
}

/** What decides, besides the query. */
export interface Criteria {
  wording: Wording | undefined;
  /** Absent when texts were picked by mark or number: any that can be read will do then. */
  scope: Scope | undefined;
  /** The viewer's user area, which an old client may have stored without its type. */
  userArea: Promise<number>;
}

interface Fetched extends Finding {
  stored?: Uint8Array | null;
}

/** The one judge of what matches. It goes by what the viewer's own session is given, and no more. */
export class Examiner {
  readonly #query: SearchQuery;
  readonly #criteria: Criteria;
  readonly #matcher: Matcher | undefined;

  constructor(query: SearchQuery, criteria: Criteria) {
    this.#query = query;
    this.#criteria = criteria;
    this.#matcher = criteria.wording && new Matcher(criteria.wording);
  }

  /**
   * Findings in the order given, a load of content at a time. Statuses come through `keeper`, which
   * may outlive `kom`. `isEager` saves a round trip, but fetches what a status might have ruled out.
   */
  async *examine(
    kom: Kom,
    keeper: Kom,
    textNos: number[],
    isEager: boolean,
  ): AsyncGenerator<Finding[]> {
    const fetched = await Promise.all(textNos.map((no) => this.#fetch(kom, keeper, no, isEager)));
    const room = Math.min(LARGEST_LOAD, kom.bytesLeft / 4);
    for (let from = 0, to = 0; from < fetched.length; from = to) {
      for (let size = 0; to < fetched.length && (to === from || size < room); to++) {
        if (this.#lacksContent(fetched[to])) size += fetched[to].stat!.no_of_chars;
      }
      yield await kom.batch((step) => this.#judge(step, fetched.slice(from, to)));
    }
  }

  async #fetch(kom: Kom, keeper: Kom, textNo: number, isEager: boolean): Promise<Fetched> {
    const fetchHead = (): Promise<Uint8Array | null> =>
      fetchStored(kom, textNo, HEAD_BYTES).catch(nullIfUnreadable);
    const [userArea, stat, head] = await Promise.all([
      this.#criteria.userArea,
      keeper.textStat(textNo),
      this.#matcher && isEager ? fetchHead() : undefined,
    ]);
    const isMatch = stat !== null && textNo !== userArea && this.#passes(stat);
    const stored = isMatch && this.#matcher && !isEager ? await fetchHead() : head;
    return { textNo, stat, isMatch, searched: 0, stored };
  }

  #passes(stat: LightStat): boolean {
    const { author, conf_no, roots, since = -Infinity, until = Infinity } = this.#query;
    const created = stat.creation_time.getTime();
    if (created < since || created > until) return false;
    if (author !== undefined && stat.author !== author) return false;
    if (isUserArea(stat)) return false;
    if (!roots && conf_no === undefined) return true;
    const { parents, recipients } = groupMiscInfo(stat);
    if (roots && parents.length > 0) return false;
    return conf_no === undefined || recipients.some(({ confNo }) => confNo === conf_no);
  }

  #lacksContent({ isMatch, stored, stat }: Fetched): boolean {
    return isMatch && !!stored && !isEnough(stored, stat!);
  }

  async #judge(kom: Kom, load: Fetched[]): Promise<Finding[]> {
    const contents = await Promise.all(
      load.map((text) =>
        this.#lacksContent(text)
          ? fetchStored(kom, text.textNo).catch(nullIfUnreadable)
          : text.stored
      ),
    );
    const findings: Finding[] = [];
    let sincePause = 0;
    for (const [at, text] of load.entries()) {
      const finding = this.#search(kom, text, contents[at]);
      findings.push(finding);
      if ((sincePause += finding.searched) < BYTES_BETWEEN_PAUSES) continue;
      sincePause = 0;
      await giveWay();
    }
    const { scope } = this.#criteria;
    return Promise.all(
      findings.map(async (finding) =>
        finding.isMatch && scope && !await scope.covers(finding.stat!)
          ? { ...finding, isMatch: false }
          : finding
      ),
    );
  }

  #search(kom: Kom, { textNo, stat, isMatch }: Fetched, stored?: Uint8Array | null): Finding {
    if (!stat || stored === null) return { textNo, stat: null, isMatch: false, searched: 0 };
    if (!isMatch || !stored) return { textNo, stat, isMatch, searched: 0 };
    const text = toSearchable(stored, stat);
    const searched = stored.length;
    if (!this.#matcher!.matches(text)) return { textNo, stat, isMatch: false, searched };
    if (searched === stat.no_of_chars) kom.contents.set(textNo, stat, stored);
    return { textNo, stat, isMatch, searched, snippet: this.#matcher!.snippet(text) };
  }
}
