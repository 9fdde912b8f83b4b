// Chrome and Edge translate a page by putting a <font> in the place of each text node. Preact would
// then go on changing nodes that are off the page. So each is put back, empty, beside its <font>,
// and takes over again when Preact changes, moves or removes it. The browser then translates that.

/** The text nodes that a translation stands for, with their words. */
const originals = new WeakMap<Node, Map<Text, string>>();
const translations = new WeakMap<Node, Element>();

function restore(font: Element): void {
  for (const [node, words] of originals.get(font) ?? []) {
    translations.delete(node);
    node.data ||= words;
  }
  originals.delete(font);
  font.remove();
}

function follow(changes: MutationRecord[], observer: MutationObserver): void {
  const fonts = new Set<Node | null>(
    changes.flatMap(({ addedNodes }) => [...addedNodes])
      .filter((node) => node.nodeName === "FONT" && node.isConnected),
  );
  for (const { target, addedNodes, removedNodes, previousSibling, nextSibling } of changes) {
    if (translations.has(target)) {
      // Preact has given it new words, which may be none.
      originals.get(translations.get(target)!)!.set(target as Text, "");
      restore(translations.get(target)!);
    }
    for (const node of removedNodes) {
      if (translations.has(node)) restore(translations.get(node)!);
      else if (originals.has(node)) {
        // The user has gone back to the original, and the browser has put in copies of its own.
        for (const copy of addedNodes) if (!translations.has(copy)) (copy as Text).remove();
        restore(node as Element);
      } else if (node instanceof Text && !node.isConnected) {
        const font = [...addedNodes, previousSibling, nextSibling]
          .find((near): near is Element => fonts.has(near));
        if (!font) continue;
        originals.set(font, (originals.get(font) ?? new Map()).set(node, node.data));
        translations.set(node, font);
        node.data = "";
        font.before(node);
      }
    }
  }
  // These are this function's own.
  observer.takeRecords();
}

/** Keeps counts and labels changing on a page that the browser has translated. */
export function followTranslation(root: Node): void {
  new MutationObserver(follow)
    .observe(root, { subtree: true, childList: true, characterData: true });
}
