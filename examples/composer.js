// A draft is stored at each keystroke, and stays until it is known to be posted, or is discarded.

import { button, el, field, form, notify } from "./dom.js";
import { recipientField } from "./recipients.js";
import { orNull } from "./unread.js";

/** The draft of a text that comments on nothing. Other drafts go by the number that they comment on. */
const NEW = "new";

/** The text that an earlier try became. Its key cannot tell, if the session has been lost since. */
async function findPosted({ session, person }, { subject, body, comment_to_list: [parent] }) {
  const { texts } = await session.findTexts({ author: person.pers_no, bodies: true, limit: 50 });
  return texts.find((text) =>
    text.subject === subject && text.body === body &&
    text.comment_to_list[0]?.text_no === parent?.text_no
  );
}

/** A form for a comment to `parent`, or else for a new text. `close` is given a new text's number. */
export function composer(view, { parent, key = parent.text_no, to = "", close }) {
  const { session, drafts } = view;
  const draft = drafts.get(key) ?? {};
  let { tried } = draft;
  const recipient = !parent && recipientField(session, draft.to || to);
  const subject = el("input", { value: draft.subject ?? parent?.subject ?? "" });
  const body = el("textarea", { value: draft.body ?? "", required: true });
  const destination = el("small.grow");

  function save() {
    const isBlank = !body.value && subject.value === (parent?.subject ?? "");
    if (isBlank) drafts.delete(key);
    else {drafts.set(key, {
        to: recipient.input?.value,
        subject: subject.value,
        body: body.value,
        tried,
      });}
  }

  async function recipients() {
    if (!parent) return [{ recpt: await recipient.find() }];
    const { recipient_list } = await session.proposeRecipients({ text_no: parent.text_no });
    destination.textContent = `To ${recipient_list.map(({ recpt }) => recpt.name).join(", ")}`;
    return recipient_list;
  }

  async function post() {
    const text = {
      subject: subject.value,
      body: body.value,
      content_type: "text/x-kom-basic",
      comment_to_list: parent ? [{ text_no: parent.text_no }] : [],
      recipient_list: await recipients(),
    };
    const isRetry = JSON.stringify(text) === JSON.stringify(tried?.text);
    const earlier = tried && await findPosted(view, tried.text);
    if (earlier && isRetry) return earlier;
    if (earlier) {
      tried = undefined;
      throw new Error(
        `Your earlier try was posted, as text ${earlier.text_no}. Send again to post this too.`,
      );
    }
    if (!isRetry) tried = { text, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    save();
    return session.writeText(text, { idempotencyKey: tried.key }).catch((error) => {
      if (!error.mayHaveHappened && !isRetry) tried = undefined;
      throw error;
    });
  }

  async function send() {
    subject.readOnly = body.readOnly = true;
    const { text_no } = await post().catch((error) => {
      subject.readOnly = body.readOnly = false;
      save();
      throw error;
    });
    drafts.delete(key);
    // Its author has seen it.
    await session.markMany({ text_nos: [text_no] }, { retryFor: 0 }).catch(() => {});
    dispatchEvent(new Event("posted"));
    notify("done", `Posted as text ${text_no}.`);
    if (element.isConnected) close(text_no);
  }

  function discard() {
    if (element.ariaBusy || body.value.trim() && !confirm("Discard this draft?")) return;
    drafts.delete(key);
    close();
  }

  const element = form(
    "form.stack",
    send,
    { oninput: save },
    recipient.label,
    field("Subject", subject),
    field(parent ? "Your comment" : "Text", body),
    el("div.line", destination, button("button", "Discard", discard), el("button.primary", "Send")),
  );
  element.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || event.target.matches("button")) return;
    if (event.ctrlKey || event.metaKey) element.requestSubmit();
    else if (event.target === body) return;
    else body.focus();
    event.preventDefault();
  };
  if (parent) recipients().catch(() => {});
  return element;
}

/** `#write` is a new text, `#write/to/Name` one to that name, and `#write/12` the draft for text 12. */
export async function writeView(view, rest) {
  const text_no = Number(rest);
  const parent = text_no && await view.session.readText({ text_no }).catch(orNull);
  const close = (textNo) => location.hash = textNo ? `thread/${textNo}` : "unread";
  const to = rest.startsWith("to/") ? rest.slice(3) : "";
  return [
    el("h1", parent ? `Comment to ${text_no} by ${parent.author.pers_name}` : "Write a text"),
    parent === null &&
    el("p.soft", `Text ${text_no} is gone, so your comment becomes a text of its own.`),
    el("div.card", composer(view, { parent: parent || undefined, key: text_no || NEW, to, close })),
  ];
}
