import { type Kom, type LightStat, nullIfUnreadable } from "../kom/kom.ts";
import { isAbridged, takeLoad } from "../kom/paging.ts";
import { contentTypeOf, decodeContent, type TextContent } from "../kom/texts/content.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import { cachedContent, fetchStored } from "../kom/texts/texts.ts";
import { Pacer } from "../util/pace.ts";
import type { Candidates } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import type { Matcher } from "./matching.ts";
import type { Scope } from "./scope.ts";
import { HEAD_BYTES, isEnough, isUserArea, toSearchable } from "./searchable.ts";

/** What came of looking at one text. */
export interface ExaminedText {
  textNo: number;
  /** `null` if the searcher cannot read it. */
  stat: LightStat | null;
  isMatch: boolean;
  /** How many bytes were searched. */
  searched: number;
  snippet?: string;
}

/** A text whose words have yet to be looked at. */
interface FetchedText {
  textNo: number;
  stat: LightStat | null;
  /** Whether it passes the filters other than words. */
  passes: boolean;
  /** Its first bytes, or all that can be searched. Absent if there is no need to search it. */
  stored?: Uint8Array | null;
  /** All of it, if the cache had it. */
  cached?: TextContent;
}

/** The first bytes of a cached text are not fetched. `fetchLacking` takes it from the cache. */
const NOTHING_YET = new Uint8Array();

/** A text's status, if more of the text must be fetched before it can be searched. */
function statIfIncomplete({ stat, passes, stored }: FetchedText): LightStat | undefined {
  return stat && passes && stored && (!isEnough(stored, stat) || isAbridged(stat))
    ? stat
    : undefined;
}

async function fetchLacking(kom: Kom, text: FetchedText): Promise<FetchedText> {
  if (!statIfIncomplete(text)) return text;
  const { textNo } = text;
  const hasEnough = isEnough(text.stored!, text.stat!);
  const cached = hasEnough ? undefined : cachedContent(kom, textNo, text.stat!);
  const [stat, stored] = await Promise.all([
    kom.wholeStat(textNo, text.stat!).catch(nullIfUnreadable),
    hasEnough || cached ? text.stored : fetchStored(kom, textNo).catch(nullIfUnreadable),
  ]);
  return { ...text, stat, stored, cached };
}

/** Decides what matches, from what the searcher's own session is given and nothing else. */
export class Examiner {
  readonly #search: SearchContext;
  readonly #scope: Scope | undefined;
  readonly #matcher: Matcher | undefined;
  readonly #pacer = new Pacer();

  /** Without a scope, any text that can be read will do. */
  constructor(search: SearchContext, scope: Scope | undefined) {
    this.#search = search;
    this.#scope = scope;
    this.#matcher = search.matcher;
  }

  /**
   * Findings in the order given, a load of content at a time. Statuses come through `statusKom`,
   * which may outlive `kom`.
   */
  async *examine(
    kom: Kom,
    statusKom: Kom,
    { textNos, areFromIndex }: Candidates,
  ): AsyncGenerator<ExaminedText[]> {
    // It saves a round trip, but fetches content that a status might have ruled out.
    const isEager = areFromIndex || !this.#search.query.roots;
    const texts = await Promise.all(textNos.map((no) => this.#fetch(kom, statusKom, no, isEager)));
    while (texts.length > 0) {
      const load = takeLoad(texts, statIfIncomplete, kom);
      yield await kom.batch((step) => this.#examineLoad(step, load, areFromIndex));
    }
  }

  async #fetch(kom: Kom, statusKom: Kom, textNo: number, isEager: boolean): Promise<FetchedText> {
    const asksAtOnce = this.#matcher && isEager && !kom.contents.mayHave(textNo);
    const [person, stat, head] = await Promise.all([
      this.#search.person,
      statusKom.textStat(textNo),
      asksAtOnce ? fetchStored(kom, textNo, HEAD_BYTES).catch(nullIfUnreadable) : undefined,
    ]);
    // An old client may have stored the searcher's user area without its type.
    const passes = stat !== null && textNo !== person.user_area && this.#passes(stat);
    if (!passes || !this.#matcher || asksAtOnce) return { textNo, stat, passes, stored: head };
    const stored = kom.contents.get(textNo, stat)
      ? NOTHING_YET
      : await fetchStored(kom, textNo, HEAD_BYTES).catch(nullIfUnreadable);
    return { textNo, stat, passes, stored };
  }

  #passes(stat: LightStat): boolean {
    const { author, conf_no, roots, since = -Infinity, until = Infinity } = this.#search.query;
    const created = stat.creation_time.getTime();
    if (created < since || created > until) return false;
    if (author !== undefined && stat.author !== author) return false;
    if (isUserArea(stat)) return false;
    if (!roots && conf_no === undefined) return true;
    const { parents, recipients } = groupMiscInfo(stat);
    if (roots && parents.length > 0) return false;
    return conf_no === undefined || recipients.some(({ confNo }) => confNo === conf_no);
  }

  async #examineLoad(
    kom: Kom,
    load: FetchedText[],
    areFromIndex: boolean,
  ): Promise<ExaminedText[]> {
    const findings: ExaminedText[] = [];
    for (const text of await Promise.all(load.map((text) => fetchLacking(kom, text)))) {
      findings.push(this.#match(kom, text, areFromIndex));
      const pause = this.#pacer.pause();
      if (pause) await pause;
    }
    const scope = this.#scope;
    return Promise.all(
      findings.map(async (finding) =>
        finding.isMatch && scope && !await scope.covers(finding.stat!)
          ? { ...finding, isMatch: false }
          : finding
      ),
    );
  }

  #match(kom: Kom, fetched: FetchedText, isFromIndex: boolean): ExaminedText {
    const { textNo, stat, passes, stored, cached } = fetched;
    if (!stat || stored === null) return { textNo, stat: null, isMatch: false, searched: 0 };
    if (!passes || !stored) return { textNo, stat, isMatch: passes, searched: 0 };
    const content = cached ?? decodeContent(stored, contentTypeOf(stat));
    const text = toSearchable(content, stat);
    const isMatch = this.#matcher!.matches(text);
    // Every search goes through the searcher's texts that the index lacks. A scan would only flush
    // the cache.
    if (stored.length === stat.no_of_chars && (isMatch || isFromIndex)) {
      kom.contents.set(textNo, stat, content);
    }
    const snippet = isMatch ? this.#matcher!.snippet(text) : undefined;
    const searched = cached ? stat.no_of_chars : stored.length;
    return { textNo, stat, isMatch, searched, snippet };
  }
}
