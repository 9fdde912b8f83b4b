import type { ListPage } from "../core/loading.ts";
import type { FoundText, InputOf } from "../sdk.ts";
import { textsOf } from "./texts.ts";
import type { User } from "./user.ts";

/** A page of a search. The texts that it finds are not kept on the device. */
export async function findTexts(
  user: User,
  query: InputOf<"findTexts">,
  signal?: AbortSignal,
): Promise<ListPage<FoundText>> {
  const { texts, next } = await user.session.findTexts(query, { signal });
  textsOf(user).noteListed(texts);
  return { items: texts, next };
}
