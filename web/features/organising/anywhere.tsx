// An administrator's ways to a conference or a text that they cannot open as a member.

import { signal, useSignal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { ignoring, PlainError } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { listEveryConference, readAnyStatus } from "../../data/organising.ts";
import { placesToMoveFrom, renewPlacesOf, renewRights, rightsOf } from "../../data/rights.ts";
import type { User } from "../../data/user.ts";
import type { TextStatus } from "../../sdk.ts";
import { deleteText } from "../../text/delete_text.ts";
import { askToMove, moveLabels } from "../../text/moving.tsx";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form, SearchField } from "../../ui/form.tsx";
import { useKept, useLookup, usePagedList } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Loaded, Paged } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";

function ForAdministrator(
  { user, title, children }: { user: User; title: string; children: ComponentChildren },
): VNode {
  useLayoutEffect(() => void renewRights(user), []);
  return (
    <Page title={title} back={paths.administration}>
      <Loaded resource={rightsOf(user)}>
        {({ isAdministrator }) =>
          isAdministrator ? children : <Empty icon="lock" title={t.onlyAdministrators} />}
      </Loaded>
    </Page>
  );
}

function EveryConference({ user }: { user: User }): VNode {
  const typed = useKept(["typed"], () => signal(""));
  const name = useLookup(typed.value.trim(), (text) => Promise.resolve(text)).value ??
    typed.value.trim();
  const list = usePagedList(
    user,
    ["every conference", name],
    (cursor) => listEveryConference(user, name, cursor),
    [],
  );
  return (
    <>
      <SearchField label={t.findConference} value={typed} />
      <Paged list={list} empty={<Empty icon="search" title={common.noMatches} />}>
        {(conferences) => (
          <Rows>
            {conferences.map(({ conf_no, name }) => (
              <Row
                key={conf_no}
                href={paths.organise(conf_no)}
                start={<Avatar no={conf_no} name={name} kind="conference" />}
                title={name}
              />
            ))}
          </Rows>
        )}
      </Paged>
    </>
  );
}

export function EveryConferenceScreen({ user }: ScreenProps): VNode {
  return (
    <ForAdministrator user={user} title={t.everyConference}>
      <EveryConference user={user} />
    </ForAdministrator>
  );
}

function AnyText({ user }: { user: User }): VNode {
  const typed = useSignal("");
  const found = useSignal<TextStatus | undefined>(undefined);

  async function find(textNo: number): Promise<TextStatus | undefined> {
    const status = await readAnyStatus(user, textNo).catch(ignoring("NoSuchText", "TextZero"));
    if (status) await renewPlacesOf(user, status);
    return found.value = status;
  }

  async function submit(): Promise<void> {
    found.value = undefined;
    // A link to a text ends with its number.
    const textNo = Number(/(?:^|\D)(\d{1,9})\W*$/.exec(typed.value)?.[1] ?? 0);
    if (!await find(textNo)) throw new PlainError(t.noSuchText);
  }

  const text = found.value;
  const after = (action: Promise<unknown>) => action.then(() => find(text!.text_no));
  return (
    <>
      <div class="card">
        <Form action={t.findText} onSubmit={submit}>
          <Field
            label={t.textNumber}
            hint={t.aboutAnyText}
            value={typed}
            autocomplete="off"
            required
          />
        </Form>
      </div>
      {text && (
        <div class="card stack">
          <p>
            <b>{t.textBy(text.text_no, text.author.pers_name)}</b> ·{" "}
            <Time at={text.creation_time} />
          </p>
          <div class="wrap">
            {text.recipient_list.map(({ recpt }) =>
              recpt && <span key={recpt.conf_no} class="chip">{recpt.name}</span>
            )}
          </div>
          <div class="wrap">
            {placesToMoveFrom(user, text).length > 0 &&
              (["move", "takeOut"] as const).map((kind) => (
                <Button
                  key={kind}
                  onClick={() => after(askToMove(user, text, kind))}
                >
                  {moveLabels[kind]}
                </Button>
              ))}
            <Button kind="danger" icon="trash" onClick={() => after(deleteText(user, text))}>
              {t.deleteText}
            </Button>
          </div>
        </div>
      )}
    </>
  );
}

export function AnyTextScreen({ user }: ScreenProps): VNode {
  return (
    <ForAdministrator user={user} title={t.anyText}>
      <AnyText user={user} />
    </ForAdministrator>
  );
}
