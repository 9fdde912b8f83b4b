import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { isRefusal, PlainError } from "../core/errors.ts";
import { translate } from "../core/language.ts";
import { conferencesOf } from "../data/conferences.ts";
import { addRecipient, type RecipientType } from "../data/copies.ts";
import { isAuthor, mayWriteIn } from "../data/rights.ts";
import { placesOf } from "../data/texts.ts";
import type { ConferenceName } from "../sdk.ts";
import { Choices } from "../ui/choices.tsx";
import { ConferenceField } from "../ui/conference_field.tsx";
import { useFirstFocus } from "../ui/first_focus.ts";
import { Form } from "../ui/form.tsx";
import { useFetched } from "../ui/hooks.ts";
import { Loaded, Notice } from "../ui/states.tsx";
import { toast } from "../ui/toasts.tsx";
import type { TextFormProps } from "./actions.tsx";
import { audienceOf } from "./audience.ts";

const t = translate({
  en: {
    to: "Conference or person",
    pickOne: "Choose a name from the suggestions.",
    as: "Add as",
    types: [
      ["to", "Recipient", "Comments go there too."],
      ["cc", "Copy", "Comments do not go there."],
      ["bcc", "Blind copy", "Only those who can read it there see that it was sent."],
    ] as [RecipientType, string, string][],
    add: "Add",
    send: "Send the copy",
    isPrivate: (author: string): string =>
      `${author} did not write this where everyone can read it.`,
    mayNotWrite: (name: string): string => `You may not write in ${name}.`,
    added: (textNo: number, name: string): string => `Text ${textNo} is now also sent to ${name}.`,
    wasThere: (name: string): string => `${name} has the text already.`,
  },
  sv: {
    to: "Möte eller person",
    pickOne: "Välj ett namn bland förslagen.",
    as: "Lägg till som",
    types: [
      ["to", "Mottagare", "Kommentarer går också dit."],
      ["cc", "Extra kopia", "Kommentarer går inte dit."],
      ["bcc", "För kännedom", "Bara de som kan läsa det där ser att det är skickat."],
    ],
    add: "Lägg till",
    send: "Skicka kopian",
    isPrivate: (author) => `${author} skrev inte detta där alla kan läsa det.`,
    mayNotWrite: (name) => `Du får inte skriva i ${name}.`,
    added: (textNo, name) => `Inlägg ${textNo} är nu också skickat till ${name}.`,
    wasThere: (name) => `${name} har redan inlägget.`,
  },
});

/** An author adds any kind of recipient. Anyone else sends a copy. */
export function RecipientForm({ user, text, close }: TextFormProps): VNode {
  const isOwn = isAuthor(user, text);
  const conferences = conferencesOf(user);
  const picked = useSignal<ConferenceName | undefined>(undefined);
  const type = useSignal<RecipientType>(isOwn ? "to" : "cc");
  const confNo = picked.value?.conf_no;
  const target = useFetched(confNo, async () => confNo ? await conferences.read(confNo) : null);
  const places = useFetched(0, () => Promise.all(placesOf(text).map((no) => conferences.find(no))));
  useFirstFocus("input", places.value.value !== undefined);

  async function submit(): Promise<void> {
    // The form has then said who will be able to read the text.
    const shown = target.value.value;
    if (!shown) throw new PlainError(t.pickOne);
    const refusal = new PlainError(t.mayNotWrite(shown.name));
    // The server would pass the text on to another conference, which the form has not named.
    if (!mayWriteIn(user, shown)) throw refusal;
    const isAdded = await addRecipient(user, text, shown.conf_no, type.value).catch((error) => {
      throw isRefusal(error, "AccessDenied") ? refusal : error;
    });
    if (!isAdded) throw new PlainError(t.wasThere(shown.name));
    close();
    toast(t.added(text.text_no, shown.name));
  }

  return (
    <Loaded resource={places}>
      {(places) => (
        <Form action={isOwn ? t.add : t.send} onSubmit={submit}>
          {!isOwn && places.every((place) => !place || place.type.rd_prot) && (
            <Notice>{t.isPrivate(text.author.pers_name)}</Notice>
          )}
          <ConferenceField
            user={user}
            label={t.to}
            picked={picked}
            kinds={["conference", "person"]}
          />
          {isOwn && <Choices label={t.as} value={type} choices={t.types} />}
          {picked.value && (
            <Loaded resource={target}>
              {(conference) => conference && <Notice>{audienceOf(conference)}</Notice>}
            </Loaded>
          )}
        </Form>
      )}
    </Loaded>
  );
}
