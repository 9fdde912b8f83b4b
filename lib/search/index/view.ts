import type { Kom } from "../../kom/kom.ts";
import type { Login } from "../../kom/login.ts";
import type { ClientTurns } from "../client_turns.ts";
import type { Directory } from "./directory.ts";
import type { IndexAnswer, IndexQuestion } from "./queries.ts";

/** An index as one request uses it. */
export interface IndexView {
  directory: Directory;
  /** The crawler has not looked at the texts from this number on. */
  firstUnseen: number;
  /** Conferences that the directory may be wrong about. A search asks about them itself. */
  changedConferences: number[];
  /** Searches start a few at a time, since each lists the server's conferences. */
  starts: ClientTurns;
  /** The conferences that a login has found whole in the index, and whose changes it hears of. */
  followedBy(login: Login): Set<number>;
  /** Older texts whose entries may be wrong or missing just now. A search looks at them itself. */
  changedTexts(): number[];
  /** Whether the index knows a conference's texts, up to `firstUnseen`. */
  covers(confNo: number): boolean;
  /** The first local number in a conference that the index does not know, if it knows any. */
  nextLocalNo(confNo: number): number | undefined;
  /** Gives `undefined` if the index has failed, or covers less than when the view was taken. */
  ask(kom: Kom, question: IndexQuestion): Promise<IndexAnswer | undefined>;
}
