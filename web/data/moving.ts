// Moving texts between conferences, as their author or as an organiser. It needs a connection.

import type { TextStatus, TreeReport } from "../sdk.ts";
import { asOrganiser } from "./rights.ts";
import { refOf, textsOf } from "./texts.ts";
import type { User } from "./user.ts";

export interface TextMove {
  from: number;
  /** Without it, the texts are only taken out of `from`. */
  to?: number;
  /** Also every comment below the text that is in `from`. */
  withComments: boolean;
}

export type MoveOutcome = Pick<TreeReport, "done" | "refused">;

/** A text's footnotes, photos and attachments, and theirs, as the server has them now. */
async function partsOf(user: User, { text_no: root }: TextStatus): Promise<number[]> {
  // A set's iterator also visits what is added meanwhile.
  const all = new Set([root]);
  for (const text_no of all) {
    const { comment_in_list, attachments } = await user.session
      .readStatus({ text_no }, asOrganiser(user));
    for (const { type, author, text_no } of comment_in_list) {
      if (author && (type === "footnote" || attachments?.includes(text_no))) all.add(text_no);
    }
  }
  return [...all].slice(1).reverse();
}

/** Moves a text with its footnotes and attachments. After a failure it is safe to call again. */
export async function moveText(
  user: User,
  text: TextStatus,
  { from, to, withComments: tree }: TextMove,
): Promise<MoveOutcome> {
  const outcome: MoveOutcome = { done: [], refused: [] };
  const parts = tree ? [] : await partsOf(user, text);
  try {
    // The text itself goes last, since it may then be out of reach for a second try.
    for (const ref of [...parts.map((text_no) => ({ text_no })), refOf(text)]) {
      let cursor: string | undefined;
      do {
        const input = { ...ref, from, to, tree, cursor };
        const page: TreeReport = await user.session.moveText(input, asOrganiser(user));
        outcome.done.push(...page.done);
        outcome.refused.push(...page.refused);
        cursor = page.next ?? undefined;
      } while (cursor);
    }
    return outcome;
  } finally {
    textsOf(user).noteOwnChange([text.text_no, ...outcome.done], to ? [from, to] : [from]);
    user.noteOwnChange("unread");
  }
}
