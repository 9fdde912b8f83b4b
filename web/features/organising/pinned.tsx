// The editor for a presentation, a notice or a FAQ.

import type { ComponentType, VNode } from "preact";
import { useId } from "preact/hooks";
import { PlainError } from "../../core/errors.ts";
import { randomId } from "../../core/format.ts";
import { t as common } from "../../core/texts.ts";
import {
  pin,
  type PinnedKind,
  pinnedTextNo,
  placeForPinned,
  postPinned,
  readPinned,
} from "../../data/organising.ts";
import { unsavedWords } from "../../data/settings.ts";
import type { Conference, Text } from "../../sdk.ts";
import { audienceOf } from "../../text/audience.ts";
import { asTyped } from "../../text/as_typed.ts";
import { asPosted } from "../../text/outgoing.ts";
import { Button } from "../../ui/button.tsx";
import { Form } from "../../ui/form.tsx";
import { useFetched } from "../../ui/hooks.ts";
import { Loaded } from "../../ui/states.tsx";
import { finish, type PartProps } from "./part.ts";
import { accessOf } from "./settings.tsx";
import { t } from "./texts.ts";

/** What is typed and not yet saved. Other words are another text, so each edit gives a new key. */
interface Unsaved {
  words: string;
  key: string;
}

interface EditorProps extends PartProps {
  kind: PinnedKind;
  old: Text | undefined;
  place: Conference;
}

function Editor({ user, conference, kind, old, place }: EditorProps): VNode {
  const id = useId();
  const unsaved = unsavedWords<Unsaved>(`${kind} ${conference.conf_no}`);
  const before = old ? asTyped({ ...old, body: old.body ?? "" }) : "";
  const { words, key } = unsaved.get(user) ?? { words: before };

  async function put(textNo: number): Promise<void> {
    await pin(user, conference, kind, textNo);
    unsaved.set(user, undefined);
    finish(conference, textNo ? t.saved : t.takenDown);
  }

  async function submit(): Promise<void> {
    if (!words.trim()) throw new PlainError(t.needsWords);
    if (old && words === before || !key) return await put(old!.text_no);
    const subject = kind === "faq" ? `FAQ: ${conference.name}` : conference.name;
    await put(await postPinned(user, { subject, ...asPosted(words), place, key }));
  }

  const isPersons = conference.type.letterbox === 1;
  return (
    <>
      <div class="card">
        <Form action={common.save} onSubmit={submit}>
          <p>{isPersons ? t.aboutOwnNotice : t.about[kind]}</p>
          <div class="field">
            <label for={id}>{t.text}</label>
            <textarea
              id={id}
              rows={kind === "notice" ? 4 : 10}
              value={words}
              onInput={({ currentTarget }) =>
                unsaved.set(user, { words: currentTarget.value, key: randomId() })}
            />
            <small>
              {place.type.letterbox
                ? t.allCanRead
                : `${t.postedIn(place.name)} ${audienceOf(place)}`}
            </small>
          </div>
        </Form>
      </div>
      <div class="buttons">
        {key && <Button onClick={() => unsaved.set(user, undefined)}>{t.discard}</Button>}
        {pinnedTextNo(conference, kind) > 0 && (
          <Button icon="trash" onClick={() => put(0)}>{t.takeDown}</Button>
        )}
      </div>
    </>
  );
}

const editorFor = (kind: PinnedKind): ComponentType<PartProps> => ({ user, conference }) => {
  const textNo = pinnedTextNo(conference, kind);
  // Who may read the conference decides where the text is posted.
  const needed = useFetched(`${textNo} ${accessOf(conference)}`, () =>
    Promise.all([
      textNo ? readPinned(user, textNo) : undefined,
      placeForPinned(user, conference, kind),
    ]));
  return (
    <Loaded resource={needed}>
      {([old, place]) => <Editor {...{ user, conference, kind, old, place }} />}
    </Loaded>
  );
};

export const PresentationEditor: ComponentType<PartProps> = editorFor("presentation");
export const NoticeEditor: ComponentType<PartProps> = editorFor("notice");
export const FaqEditor: ComponentType<PartProps> = editorFor("faq");
