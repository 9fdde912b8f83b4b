import type { Text } from "../../sdk.ts";

/**
 * Groups a conference's texts, given newest first, into threads with the latest activity first. Each
 * thread has its oldest text first. Where the text that links two comments is not among these, as
 * when it is older or deleted, their common subject links them.
 */
export function groupIntoThreads(texts: Text[]): Text[][] {
  const given = new Set(texts.map(({ text_no }) => text_no));
  const links = new Map<number | string, number | string>();
  function rootOf(key: number | string): number | string {
    let root = key;
    while (links.has(root)) root = links.get(root)!;
    if (root !== key) links.set(key, root);
    return root;
  }
  function join(a: number | string, b: number | string): void {
    if (rootOf(a) !== rootOf(b)) links.set(rootOf(a), rootOf(b));
  }
  for (const { text_no, subject, comment_to_list: [parent] } of texts) {
    if (!parent) continue;
    join(text_no, parent.text_no);
    if (!given.has(parent.text_no) && subject?.trim()) join(text_no, subject);
  }
  const threads = new Map<number | string, Text[]>();
  for (const text of texts) {
    const root = rootOf(text.text_no);
    if (!threads.has(root)) threads.set(root, []);
    threads.get(root)!.push(text);
  }
  return [...threads.values()].map((thread) => thread.reverse());
}
