import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { PlainError } from "../core/errors.ts";
import { translate } from "../core/language.ts";
import { paths } from "../core/paths.ts";
import { t as common } from "../core/texts.ts";
import { type MoveOutcome, moveText } from "../data/moving.ts";
import { readAsOrganiser } from "../data/organising.ts";
import { placesToMoveFrom } from "../data/rights.ts";
import type { User } from "../data/user.ts";
import type { ConferenceName, TextStatus } from "../sdk.ts";
import { Button } from "../ui/button.tsx";
import { Choices } from "../ui/choices.tsx";
import { ConferenceField } from "../ui/conference_field.tsx";
import { Checkbox, Form } from "../ui/form.tsx";
import { useFetched } from "../ui/hooks.ts";
import { Loaded, Notice } from "../ui/states.tsx";
import { toast } from "../ui/toasts.tsx";
import { audienceOf } from "./audience.ts";
import type { MoveKind } from "./moving.tsx";

const texts = (count: number): string => count === 1 ? "1 text" : `${count} texts`;

const t = translate({
  en: {
    move: "Move",
    takeOut: "Take out",
    from: "From",
    to: "To",
    pickOne: "Choose a conference from the suggestions.",
    withComments: "Also all comments below it",
    withCommentsHint: "Those in the same conference. Private answers stay where they are.",
    leaves: (textNo: number, name: string): string =>
      `Text ${textNo} and its footnotes will no longer be in ${name}.`,
    isLast:
      "It is in no other conference, so only its author will be able to read it, and the server may delete it.",
    mayNotWrite: (name: string): string => `You may not write in ${name}, so nothing was moved.`,
    moved: (count: number, name: string): string => `${texts(count)} moved to ${name}.`,
    takenOut: (count: number, name: string): string => `${texts(count)} taken out of ${name}.`,
    wasNotThere: (name: string): string => `The text is no longer in ${name}.`,
    stayed: (count: number, name: string): string => `${texts(count)} had to stay in ${name}:`,
    onlyOwn: "Only the author or the organiser may move it.",
    text: (textNo: number): string => `Text ${textNo}`,
  },
  sv: {
    move: "Flytta",
    takeOut: "Ta bort",
    from: "Från",
    to: "Till",
    pickOne: "Välj ett möte bland förslagen.",
    withComments: "Även alla kommentarer under det",
    withCommentsHint: "De som finns i samma möte. Personliga svar ligger kvar där de är.",
    leaves: (textNo, name) =>
      `Inlägg ${textNo} och dess fotnoter kommer inte längre att finnas i ${name}.`,
    isLast:
      "Det finns inte i något annat möte, så bara författaren kommer att kunna läsa det, och servern kan radera det.",
    mayNotWrite: (name) => `Du får inte skriva i ${name}, så inget flyttades.`,
    moved: (count, name) => `${count} inlägg har flyttats till ${name}.`,
    takenOut: (count, name) => `${count} inlägg har tagits bort ur ${name}.`,
    wasNotThere: (name) => `Inlägget finns inte längre i ${name}.`,
    stayed: (count, name) => `${count} inlägg fick ligga kvar i ${name}:`,
    onlyOwn: "Bara författaren eller organisatören får flytta det.",
    text: (textNo) => `Inlägg ${textNo}`,
  },
});

const REASONS: Record<string, string> = { ...common.refusals, PermissionDenied: t.onlyOwn };

interface MoveFormProps {
  user: User;
  text: TextStatus;
  kind: MoveKind;
  withComments: boolean;
  close(): void;
}

interface Report extends MoveOutcome {
  summary: string;
  from: string;
}

function Refusals({ report, close }: { report: Report; close(): void }): VNode {
  return (
    <div class="stack">
      {report.done.length > 0 && <p>{report.summary}</p>}
      <Notice>{t.stayed(report.refused.length, report.from)}</Notice>
      <ul>
        {report.refused.map(({ text_no, error_msg }) => (
          <li key={text_no}>
            <a href={paths.text(text_no)}>{t.text(text_no)}</a>:{" "}
            {REASONS[error_msg] ?? common.errors.refused}
          </li>
        ))}
      </ul>
      <div class="buttons">
        <Button onClick={close}>{common.close}</Button>
      </div>
    </div>
  );
}

export function MoveForm({ user, text, kind, close, ...initial }: MoveFormProps): VNode {
  const places = useSignal(placesToMoveFrom(user, text)).value;
  const fromNo = useSignal(places[0]?.conf_no);
  const to = useSignal<ConferenceName | undefined>(undefined);
  const withComments = useSignal(initial.withComments);
  const report = useSignal<Report | undefined>(undefined);
  const toNo = to.value?.conf_no;
  const target = useFetched(toNo, async () => toNo ? await readAsOrganiser(user, toNo) : null);
  const source = useFetched(fromNo.value, () => readAsOrganiser(user, fromNo.value));
  const from = places.find(({ conf_no }) => conf_no === fromNo.value);
  if (!from) return <Notice kind="error">{common.refusals.PermissionDenied}</Notice>;
  if (report.value) return <Refusals report={report.value} close={close} />;
  // The comments in a letterbox are other people's letters.
  const offersComments = source.value.value?.type.letterbox === 0 &&
    text.comment_in_list.length > 0;

  const submit = async (): Promise<void> => {
    // The form has then said who will be able to read the texts.
    const shown = target.value.value;
    if (kind === "move" && !shown) throw new PlainError(t.pickOne);
    const outcome = await moveText(user, text, {
      from: from.conf_no,
      to: shown?.conf_no,
      withComments: offersComments && withComments.value,
    });
    if (shown && outcome.refused[0]?.error_msg === "AccessDenied" && outcome.done.length === 0) {
      throw new PlainError(t.mayNotWrite(shown.name));
    }
    const count = outcome.done.length;
    const summary = shown ? t.moved(count, shown.name) : t.takenOut(count, from.name);
    if (outcome.refused.length > 0) {
      report.value = { ...outcome, summary, from: from.name };
      return;
    }
    close();
    toast(count > 0 ? summary : t.wasNotThere(from.name));
  };

  return (
    <Loaded resource={source}>
      {() => (
        <Form action={t[kind]} onSubmit={submit} isDangerous={kind === "takeOut"}>
          {places.length > 1 && (
            <Choices
              label={t.from}
              showsLabel
              value={fromNo}
              choices={places.map(({ conf_no, name }) => [conf_no, name])}
            />
          )}
          {kind === "move" && (
            <ConferenceField user={user} label={t.to} picked={to} except={from.conf_no} />
          )}
          {offersComments && (
            <Checkbox
              label={t.withComments}
              hint={t.withCommentsHint}
              checked={withComments.value}
              onChange={(checked) => withComments.value = checked}
            />
          )}
          <p>
            {t.leaves(text.text_no, from.name)}{" "}
            {kind === "takeOut" && text.recipient_list.length === 1 && t.isLast}
          </p>
          {to.value && (
            <Loaded resource={target}>
              {(conference) => conference && <Notice>{audienceOf(conference)}</Notice>}
            </Loaded>
          )}
        </Form>
      )}
    </Loaded>
  );
}
