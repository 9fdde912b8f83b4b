import type { Draft } from "../../data/drafts.ts";
import { t } from "./texts.ts";

/** What a draft is called, such as "Comment" or "Letter". */
export function kindOf({ origin, recipients = [] }: Draft): string {
  const kinds = ["comment", "answer", "footnote", "presentation"] as const;
  const isLetter = recipients.length > 0 && recipients.every(({ kind }) => kind === "person");
  return t.kinds[kinds.find((kind) => origin[kind]) ?? (isLetter ? "letter" : "text")];
}
