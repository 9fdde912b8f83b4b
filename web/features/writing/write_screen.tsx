import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { explain, PlainError } from "../../core/errors.ts";
import { paths, withQuery, type WriteQuery } from "../../core/paths.ts";
import { goBack, navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { type Draft, draftsOf, idToOpen, isBlank, OpenDraft, parentOf } from "../../data/drafts.ts";
import { networkOf } from "../../data/network.ts";
import { post } from "../../data/posting.ts";
import { propose } from "../../data/proposal.ts";
import { isWorkStored } from "../../data/settings.ts";
import { textsOf } from "../../data/texts.ts";
import type { User } from "../../data/user.ts";
import type { Text } from "../../sdk.ts";
import { Content } from "../../text/content.tsx";
import { asPosted } from "../../text/outgoing.ts";
import { authorOf, snippetOf } from "../../text/summary.ts";
import { t as textWords } from "../../text/texts.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { keyOf } from "../../ui/keys.ts";
import { Page } from "../../ui/page.tsx";
import { ignoreSecondTap } from "../../ui/second_tap.ts";
import { Empty, Notice } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { kindOf } from "./kind.ts";
import { PhotoButton, PhotoPreview } from "./photo_field.tsx";
import { Recipients } from "./recipients.tsx";
import { t } from "./texts.ts";

function originIn(query: URLSearchParams): WriteQuery {
  const names = ["comment", "answer", "footnote", "presentation", "to"];
  const name = names.find((name) => /^[1-9]\d{0,9}$/.test(query.get(name) ?? ""));
  return name ? { [name]: Number(query.get(name)) } : {};
}

function Parent({ user, text }: { user: User; text: Text }): VNode {
  return (
    <details class="draft-parent">
      <summary>
        <small>{t.parent(text.text_no, authorOf(text))}</small>
        <span class="clamp">{snippetOf(text)}</span>
      </summary>
      <Content user={user} text={text} />
    </details>
  );
}

/** What became of the draft when it was last sent. */
function Returned({ user, draft }: { user: User; draft: Draft }): VNode | null {
  if (!draft.problem) return draft.tried ? <Notice>{t.uncertain}</Notice> : null;
  return (
    <Notice kind="error">
      <p>{draft.problem}</p>
      <a href={paths.search({ author: user.person.pers_no })}>{t.ownTexts}</a>
    </Notice>
  );
}

interface EditorProps {
  user: User;
  draft: OpenDraft;
  value: Draft;
  /** Leaves the screen, unless the user has left it already. */
  leave(): void;
}

function Editor({ user, draft, value, leave }: EditorProps): VNode {
  const drafts = draftsOf(user);
  const texts = textsOf(user);
  const { origin, subject = "", body = "" } = value;
  const failure = useSignal<unknown>();
  const bodyField = useRef<HTMLTextAreaElement>(null);
  const proposal = useResource(user, ["proposal", origin], () => propose(user, origin));
  const fields = proposal.value.value;
  useLayoutEffect(() => fields && draft.fillIn(fields), [fields]);
  const parentNo = parentOf(origin);
  const held = texts.get(parentNo ?? 0);
  // A restored database may have given the number to another text.
  const isAnother = held && (value.parentCreated ?? held.creation_time) !== held.creation_time;
  const parent = isAnother ? undefined : held;
  const isParentGone = parentNo && (isAnother || texts.gone.value.has(parentNo));

  function send(event?: MouseEvent): void {
    try {
      const typed = draft.value?.typedName?.trim();
      if (typed) throw new PlainError(t.needsPick(typed));
      draft.change();
      post(user, draft.id, asPosted(draft.value?.body ?? ""));
    } catch (error) {
      failure.value = error;
      return scrollTo(0, 0);
    }
    if (event) ignoreSecondTap(event);
    toast(networkOf(user).isUp ? t.sending : t.willBeSent);
    leave();
  }

  async function discard(): Promise<void> {
    const question = { title: t.discardQuestion, text: t.discardWarning, action: t.discard };
    const isWorthAsking = drafts.get(draft.id) && !isBlank(value);
    if (isWorthAsking && !await confirm({ ...question, isDangerous: true })) return;
    drafts.discard(draft.id);
    leave();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (keyOf(event) !== "Enter") return;
    if (event.ctrlKey || event.metaKey) send();
    else if ((event.target as Element).id === "draft-subject") bodyField.current!.focus();
    else return;
    event.preventDefault();
  }

  const problem = failure.value ?? (value.recipients ? undefined : proposal.error.value);
  const isSaved = drafts.get(draft.id) && body && isWorkStored(user);
  const bar = (
    <>
      <Button icon="trash" label={t.discard} onClick={discard} />
      <PhotoButton draft={draft} />
      <small class="grow draft-state">{isSaved && t.saved}</small>
      <Button kind="primary" icon="send" onClick={send}>{common.send}</Button>
    </>
  );
  return (
    <Page title={kindOf(value)} back={paths.home} bar={bar}>
      {isParentGone
        ? (
          <Notice>
            <div class="stack">
              {t.parentGone(parentNo)}
              <Button
                onClick={() => {
                  failure.value = undefined;
                  draft.change({ origin: {}, parentCreated: undefined, problem: undefined });
                }}
              >
                {t.detach}
              </Button>
            </div>
          </Notice>
        )
        : problem !== undefined && <Notice kind="error">{explain(problem)}</Notice>}
      {!isParentGone && <Returned user={user} draft={value} />}
      {origin.comment &&
        parent?.requests?.map((request) => (
          <Notice key={request}>{textWords.requests[request]}</Notice>
        ))}
      {parent && <Parent user={user} text={parent} />}
      <div class="card draft" onKeyDown={onKeyDown}>
        <Recipients user={user} draft={draft} />
        <input
          id="draft-subject"
          aria-label={t.subject}
          placeholder={t.subject}
          autocomplete="off"
          autofocus={origin.to !== undefined}
          value={subject}
          onInput={({ currentTarget }) => draft.change({ subject: currentTarget.value })}
        />
        <textarea
          ref={bodyField}
          id="draft-body"
          aria-label={t.body}
          placeholder={t.body}
          autofocus
          value={body}
          onInput={({ currentTarget }) => draft.change({ body: currentTarget.value })}
        />
        <PhotoPreview drafts={drafts} draft={draft} />
      </div>
    </Page>
  );
}

/** Writes a draft: the one that the address names, or else a new one from the address's origin. */
export function WriteScreen({ user, query }: ScreenProps): VNode {
  const draft = useMemo(() => {
    const origin = originIn(query);
    const drafts = draftsOf(user);
    const opened = new OpenDraft(drafts, idToOpen(drafts, query.get("draft"), origin), origin);
    if (Object.keys(opened.value!.origin).length === 0) {
      opened.fillIn({ subject: "", recipients: [] });
    }
    return opened;
  }, []);
  const isShown = useRef(true);
  useLayoutEffect(() => {
    // The address names the draft, so that a reload finds it.
    navigate(withQuery(paths.write(), { ...originIn(query), draft: draft.id }), { replace: true });
    return () => void (isShown.current = false);
  }, []);
  const isLeaving = useSignal(false);

  function leave(): void {
    if (!isShown.current || isLeaving.peek()) return;
    isLeaving.value = true;
    goBack();
  }

  const { value } = draft;
  if (value) return <Editor user={user} draft={draft} value={value} leave={leave} />;
  return (
    <Page title={t.drafts} back={paths.home}>
      {!isLeaving.value && <Empty icon="draft" title={t.gone} text={t.goneText} />}
    </Page>
  );
}
