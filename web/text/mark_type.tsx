import type { VNode } from "preact";
import { translate } from "../core/language.ts";
import { markNamesOf } from "../data/mark_names.ts";
import { marksOf, USUAL_TYPE } from "../data/marks.ts";
import type { User } from "../data/user.ts";
import { Icon } from "../ui/icon.tsx";

const typeWord = translate({ en: "Type", sv: "Typ" });

export const markTypeName = (user: User, type: number): string =>
  markNamesOf(user).value.get(type) ?? (type === USUAL_TYPE ? "Standard" : `${typeWord} ${type}`);

/** The type of a text's mark, unless it is the usual one. */
export function MarkType({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const type = marksOf(user).types.value?.get(textNo) ?? USUAL_TYPE;
  if (type === USUAL_TYPE) return null;
  return (
    <span class="chip mark-type">
      <Icon name="mark" />
      {markTypeName(user, type)}
    </span>
  );
}
