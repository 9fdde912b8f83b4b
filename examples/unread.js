export const orNull = (error) => error.refusal === "NoSuchText" ? null : Promise.reject(error);

/** The unread texts in reading order. Those that arrive meanwhile come after the rest. */
export function unreadTexts({ session, on, onStale, signal }, conf_no) {
  const skipped = new Set();
  const outdated = new Set();
  let texts;
  /** Each conference's unread numbers. It is set once the texts in hand may have been read. */
  let checked;

  on("new-text deleted-text", ({ text_no, comment_to_list }) => {
    for (const changed of [{ text_no }, ...comment_to_list]) outdated.add(changed.text_no);
  });
  // Starting afresh would be simpler, but would leave the thread that is being read.
  const doubt = () => checked = new Map();
  on("read-marking membership sub-recipient", doubt);
  onStale(doubt);

  async function isStillUnread({ text_no, recipient_list }, lists) {
    for (const { conf_no } of recipient_list.flatMap(({ recpt }) => recpt ?? [])) {
      // A text that is passed over by mistake is found when the list starts again.
      lists.set(
        conf_no,
        lists.get(conf_no) ?? await session.readUnread({ conf_no }).catch(() => ({})),
      );
      if (lists.get(conf_no).unread_texts?.includes(text_no)) return true;
    }
  }

  async function takeNext(mayBeOld) {
    for (let step; !(step = await texts.next()).done;) {
      const { text_no } = step.value;
      if (skipped.has(text_no)) continue;
      if (mayBeOld && checked && !await isStillUnread(step.value, checked)) continue;
      const text = outdated.delete(text_no)
        ? await session.readText({ text_no }).catch(orNull)
        : step.value;
      if (text) return text;
    }
  }

  function startAgain() {
    checked = undefined;
    texts = session.each("listUnreadTexts", { conf_no }, { signal });
    return takeNext(false);
  }

  return { skipped, take: async () => texts && await takeNext(true) || startAgain() };
}
