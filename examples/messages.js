// Live messages. The server keeps none, so the tab does.

import { $, button, dismiss, el, field, form, notify, time } from "./dom.js";
import { recipientField } from "./recipients.js";

const KEPT = 200;

/** Collects messages in any view, and shows each at the top of the screen. */
export function openInbox(session, store, signal) {
  const tab = $('nav a[href="#messages"]');
  const inbox = {
    store,
    /** The recipients of what this tab has sent. */
    sent: [],
    /** Set by the view that lists them. */
    onChange: undefined,
    all: () => store.get("messages") ?? [],
    add(message) {
      store.set("messages", [{ ...message, at: Date.now() }, ...inbox.all()].slice(0, KEPT));
      inbox.onChange?.();
    },
    setUnseen(count) {
      store.set("unseen", count);
      tab.replaceChildren("Messages", count > 0 ? el("span.count", `${count}`) : "");
    },
    clear: () => store.keys().forEach(store.delete),
  };
  session.on("send-message", (message) => {
    // One's own message to a conference comes back, and is listed already.
    const echo = inbox.sent.indexOf(message.recipient?.conf_no);
    if (message.sender.pers_no === session.person.pers_no && echo >= 0) {
      return inbox.sent.splice(echo, 1);
    }
    inbox.add(message);
    if (inbox.onChange && scrollY === 0) return;
    if (!inbox.onChange) inbox.setUnseen(store.get("unseen") + 1);
    notify("message", [el("b", `${message.sender.pers_name}: `), message.text]);
  }, { signal });
  inbox.setUnseen(store.get("unseen") ?? 0);
  return inbox;
}

export function messagesView({ session, person, inbox, signal }) {
  const draft = inbox.store.get("draft") ?? {};
  const to = recipientField(session, draft.to ?? "");
  const text = el("input", { value: draft.text ?? "", required: true, autocomplete: "off" });
  const list = el("div.card.rows");
  const save = () => inbox.store.set("draft", { to: to.input.value, text: text.value });

  async function send() {
    const message = { text: text.value, recipient: await to.find() };
    inbox.sent.push(message.recipient.conf_no);
    await session.sendMessage(message);
    if (text.value === message.text) text.value = "";
    save();
    inbox.add({ ...message, sender: person });
  }

  function entry({ sender, recipient, text: said, at }) {
    const whom = recipient?.conf_no === person.pers_no ? "you" : recipient?.name ?? "everyone";
    const reply = () => (to.input.value = sender.pers_name, text.focus());
    return el(
      "div.row",
      el("div", el("small", `${sender.pers_name} to ${whom} · `, time(at)), el("p.body", said)),
      sender.pers_no !== person.pers_no && button("button", "Reply", reply),
    );
  }

  inbox.onChange = () => list.replaceChildren(...inbox.all().map(entry));
  signal.addEventListener("abort", () => inbox.onChange = undefined);
  inbox.onChange();
  inbox.setUnseen(0);
  dismiss("message");
  const hint = el("small.grow", "It reaches only those who are logged in.");
  return [
    el("h1", "Messages"),
    form(
      "form.card.stack",
      send,
      { oninput: save },
      to.label,
      field("Message", text),
      el("div.line", hint, el("button.primary", "Send")),
    ),
    list,
  ];
}
