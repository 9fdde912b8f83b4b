import type { Kom } from "../kom/kom.ts";
import { groupMiscInfo } from "../kom/texts/misc_info.ts";
import type { TextStat } from "../protocol/types.ts";
import { tryMapPart } from "./listing.ts";

/**
 * What a search covers: the searcher's own texts, and those in conferences that the searcher may
 * read. The server lets a few more be read, such as a marked text in a conference that is closed.
 */
export class Scope {
  readonly #kom: Kom;
  readonly #conferences = new Map<number, boolean | Promise<boolean>>();
  /** A list, since a map of thousands in each of many searches keeps the garbage collector busy. */
  #open: readonly number[] = [];

  constructor(kom: Kom) {
    this.#kom = kom;
  }

  /** Notes a conference that the server has just shown to be readable. */
  admit(confNo: number): void {
    this.#conferences.set(confNo, true);
  }

  /** Notes all the conferences that the server has just called open. */
  admitOpen(confNos: readonly number[]): void {
    this.#open = confNos;
  }

  async covers(stat: TextStat): Promise<boolean> {
    if (stat.author === this.#kom.login.persNo) return true;
    const confNos = groupMiscInfo(stat).recipients.map(({ confNo }) => confNo);
    const isAdmitted = (confNo: number): boolean =>
      this.#conferences.get(confNo) === true || this.#open.includes(confNo);
    if (confNos.some(isAdmitted)) return true;
    return (await Promise.all(confNos.map((confNo) => this.#mayRead(confNo)))).includes(true);
  }

  #mayRead(conf_no: number): boolean | Promise<boolean> {
    const answer = this.#conferences.get(conf_no) ??
      tryMapPart(this.#kom, { conf_no }, { count: 1 }).then((part) => typeof part !== "string");
    this.#conferences.set(conf_no, answer);
    return answer;
  }
}
