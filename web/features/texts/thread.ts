import { isRefusal } from "../../core/errors.ts";
import type { ListPage } from "../../core/loading.ts";
import type { Session, ThreadText } from "../../sdk.ts";

const PAGE = 100;

/**
 * Fetches the pages of the thread that a text is in. If that text is further down than the first
 * page reaches, the thread is given from it instead, and `onCut` is told where the thread starts.
 */
export function threadPages(
  session: Session,
  sought: number,
  onCut: (start: number) => void,
): (cursor: string | undefined) => Promise<ListPage<ThreadText>> {
  let query = { text_no: sought, root: true, limit: PAGE };
  let known: number[] | undefined;

  async function firstPage(): Promise<{ texts: ThreadText[]; next: string | null }> {
    try {
      return await session.readThread(query);
    } catch (error) {
      // Any text in the thread leads to it, so it outlives the one that was sought.
      const other = isRefusal(error, "NoSuchText") && known?.shift();
      if (!other) throw error;
      query = { ...query, text_no: other };
      return firstPage();
    }
  }

  return async (cursor) => {
    let page = await (cursor ? session.readThread({ ...query, cursor }) : firstPage());
    if (!known && page.texts.length > 0 && !page.texts.some((text) => text.text_no === sought)) {
      onCut(page.texts[0].text_no);
      query = { ...query, root: false };
      page = await firstPage();
    }
    if (!cursor) known = page.texts.map((text) => text.text_no);
    return { items: page.texts, next: page.next };
  };
}
