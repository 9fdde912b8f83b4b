import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { hide, startOfThread } from "../data/hiding.ts";
import { isAuthor } from "../data/rights.ts";
import { type Filter, plainSubject } from "../sdk.ts";
import { Choices } from "../ui/choices.tsx";
import { useFirstFocus } from "../ui/first_focus.ts";
import { Form } from "../ui/form.tsx";
import { Select } from "../ui/select.tsx";
import { toast } from "../ui/toasts.tsx";
import type { TextFormProps } from "./actions.tsx";
import { t, titleOf } from "./filter_words.ts";
import { subjectOf } from "./summary.ts";

const DAY_MS = 24 * 3600_000;

/** The server limits the size of the user area, which every client shares. */
const short = (words: string): string => words.slice(0, 200);

export function HideForm({ user, text, close }: TextFormProps): VNode {
  const { author, subject } = text;
  const places = text.recipient_list.flatMap(({ recpt }) => recpt ?? []);
  // With no target, it is the thread.
  const targets: Filter[] = [
    {},
    ...author.pers_no && !isAuthor(user, text)
      ? [{ author: author.pers_no, label: author.pers_name }]
      : [],
    ...subject && plainSubject(subject) ? [{ subject: short(subject) }] : [],
  ];
  const what = useSignal(0);
  const where = useSignal("0");
  const days = useSignal("0");
  useFirstFocus(":checked");

  async function submit(): Promise<void> {
    const start = what.value === 0 && await startOfThread(user, text);
    const place = places.find(({ conf_no }) => `${conf_no}` === where.value);
    const undo = hide(user, {
      ...start ? { thread: start.text_no, label: short(subjectOf(start)) } : targets[what.value],
      ...place && { conference: place.conf_no, conference_name: place.name },
      ...days.value !== "0" && { until: Date.now() + Number(days.value) * DAY_MS },
    }, text.text_no);
    close();
    toast(t.added, { action: { label: t.undo, run: undo } });
  }

  return (
    <Form action={t.hide} onSubmit={submit}>
      <Choices
        label={t.what}
        value={what}
        choices={targets.map((target, at) => [at, at === 0 ? t.thisThread : titleOf(target)])}
      />
      <Select
        label={t.where}
        value={where}
        options={[
          ["0", t.everywhere],
          ...places.map(({ conf_no, name }) => [`${conf_no}`, t.inConference(name)] as const),
        ]}
      />
      <Select
        label={t.howLong}
        value={days}
        options={[["0", t.forGood], ...Object.entries(t.days)]}
      />
      <small>{t.effect}</small>
    </Form>
  );
}
