import { type Kom, type LightStat, nullIfUnreadable } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import { fetchStored } from "../kom/texts/texts.ts";
import { Pacer } from "../util/pace.ts";
import type { Candidates } from "./candidates.ts";
import type { SearchContext } from "./context.ts";
import { Matcher } from "./matching.ts";
import type { Scope } from "./scope.ts";
import { HEAD_BYTES, isEnough, isUserArea, toSearchable } from "./searchable.ts";

/** The most content that is asked for at once. */
const LARGEST_LOAD = 2 * 1024 * 1024;

/** What came of looking at one text. */
export interface Finding {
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
}

/** How many more bytes must be fetched before a text can be searched. */
function bytesLacking({ stat, passes, stored }: FetchedText): number {
  if (!stat || !passes || !stored) return 0;
  return (isEnough(stored, stat) ? 0 : stat.no_of_chars) + (stat.auxLeftOut ?? 0);
}

/** The start of a text, or all of it, from the cache if that has it. `stat` must be fresh. */
async function contentOf(
  kom: Kom,
  textNo: number,
  stat: LightStat,
  length?: number,
): Promise<Uint8Array | null> {
  const cached = kom.contents.get(textNo, stat)?.subarray(0, length);
  if (cached) kom.received(cached.length);
  return cached ?? await fetchStored(kom, textNo, length).catch(nullIfUnreadable);
}

async function fetchLacking(kom: Kom, text: FetchedText): Promise<FetchedText> {
  if (bytesLacking(text) === 0) return text;
  const { textNo } = text;
  const [stat, stored] = await Promise.all([
    kom.wholeStat(textNo, text.stat!).catch(nullIfUnreadable),
    isEnough(text.stored!, text.stat!) ? text.stored : contentOf(kom, textNo, text.stat!),
  ]);
  return { ...text, stat, stored };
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
    this.#matcher = search.words && new Matcher(search.words);
  }

  /**
   * Findings in the order given, a load of content at a time. Statuses come through `statusKom`,
   * which may outlive `kom`.
   */
  async *examine(
    kom: Kom,
    statusKom: Kom,
    { textNos, areFromIndex }: Candidates,
  ): AsyncGenerator<Finding[]> {
    // It saves a round trip, but fetches content that a status might have ruled out.
    const isEager = areFromIndex || !this.#search.query.roots;
    const texts = await Promise.all(textNos.map((no) => this.#fetch(kom, statusKom, no, isEager)));
    const loadBytes = Math.min(LARGEST_LOAD, kom.bytesLeft / 4);
    while (texts.length > 0) {
      let size = 0;
      const last = texts.findIndex((text) => (size += bytesLacking(text)) >= loadBytes);
      const load = texts.splice(0, last + 1 || texts.length);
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
    const stored = passes && this.#matcher && !asksAtOnce
      ? await contentOf(kom, textNo, stat, HEAD_BYTES)
      : head;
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

  async #examineLoad(kom: Kom, load: FetchedText[], areFromIndex: boolean): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const text of await Promise.all(load.map((text) => fetchLacking(kom, text)))) {
      const finding = this.#match(text);
      findings.push(finding);
      // Every search goes through the searcher's texts that the index lacks. A scan would only
      // flush the cache.
      if (
        text.stored && finding.searched === text.stat?.no_of_chars &&
        (finding.isMatch || areFromIndex)
      ) {
        kom.contents.set(text.textNo, text.stat, text.stored);
      }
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

  #match({ textNo, stat, passes, stored }: FetchedText): Finding {
    if (!stat || stored === null) return { textNo, stat: null, isMatch: false, searched: 0 };
    if (!passes || !stored) return { textNo, stat, isMatch: passes, searched: 0 };
    const text = toSearchable(stored, stat);
    const searched = stored.length;
    if (!this.#matcher!.matches(text)) return { textNo, stat, isMatch: false, searched };
    return { textNo, stat, isMatch: true, searched, snippet: this.#matcher!.snippet(text) };
  }
}
