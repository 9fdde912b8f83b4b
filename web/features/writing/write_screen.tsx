import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { explain, isRefusal, needsNoNotice, PlainError } from "../../core/errors.ts";
import type { ScreenProps } from "../../core/feature.ts";
import { paths, withQuery, type WriteQuery } from "../../core/paths.ts";
import { goBack, navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import type { User } from "../../core/user.ts";
import { HttpkomError, type Text } from "../../sdk.ts";
import { Content } from "../../text/content.tsx";
import { authorOf, snippetOf } from "../../text/summary.ts";
import { t as textWords } from "../../text/texts.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Page } from "../../ui/page.tsx";
import { Empty, Notice } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { type Draft, draftsOf, idToOpen, OpenDraft, parentOf } from "./drafts.ts";
import { kindOf } from "./kind.ts";
import { outboxOf } from "./outbox.ts";
import { PhotoButton, PhotoPreview } from "./photo_field.tsx";
import { propose } from "./proposal.ts";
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

/** A gateway that stores no keys forgets them at a restart, and would then post the draft again. */
function Unanswered({ user, draft }: { user: User; draft: Draft }): VNode {
  const isKnown = draft.keyStore === undefined || draft.keyStore === user.session.keyStore;
  if (isKnown) return <Notice>{t.uncertain}</Notice>;
  return (
    <Notice>
      <p>{t.cannotTell}</p>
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
  const outbox = outboxOf(user);
  const { origin, subject = "", body = "" } = value;
  const failure = useSignal<unknown>();
  const bodyField = useRef<HTMLTextAreaElement>(null);
  const sending = outbox.sending.value.get(draft.id);
  const proposal = useResource(user, ["proposal", origin], () => propose(user, origin));
  const { fields, parent } = proposal.value.value ?? {};
  useLayoutEffect(() => fields && draft.fillIn(fields), [fields]);
  const parentNo = parentOf(origin);
  const isParentGone = parentNo && (fields && !parent || isRefusal(failure.value, "NoSuchText"));

  async function send(): Promise<void> {
    if (outbox.sending.peek().has(draft.id)) return;
    failure.value = undefined;
    try {
      const typed = draft.value?.typedName?.trim();
      if (typed) throw new PlainError(t.needsPick(typed));
      draft.change();
      const textNo = await outbox.send(draft.id);
      if (user.signal.aborted) return;
      toast(t.posted(textNo), { link: { label: t.show, href: paths.text(textNo) } });
      leave();
    } catch (error) {
      if (needsNoNotice(error) || user.signal.aborted) return;
      // The draft itself says when no answer came.
      if (!(error instanceof HttpkomError && error.mayHaveHappened)) failure.value = error;
      if (bodyField.current) return scrollTo(0, 0);
      toast(t.notSent, { kind: "error", link: { label: t.open, href: paths.draft(draft.id) } });
    }
  }

  async function discard(): Promise<void> {
    const question = { title: t.discardQuestion, text: t.discardWarning, action: t.discard };
    const isWorthAsking = drafts.get(draft.id) && !drafts.isBlank(draft.id, value);
    if (isWorthAsking && !await confirm({ ...question, isDangerous: true })) return;
    drafts.delete(draft.id);
    leave();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Enter" || event.isComposing) return;
    if (event.ctrlKey || event.metaKey) send();
    else if ((event.target as Element).id === "draft-subject") bodyField.current!.focus();
    else return;
    event.preventDefault();
  }

  const problem = failure.value ?? (value.recipients ? undefined : proposal.error.value);
  const bar = sending
    ? (
      <>
        <span class="grow soft" role="status">{t.sending}</span>
        <Button key="stop" onClick={() => sending.abort()}>{t.stop}</Button>
        <Button key="send" kind="primary" icon="send" isBusy>{common.send}</Button>
      </>
    )
    : (
      <>
        <Button icon="trash" label={t.discard} onClick={discard} />
        <PhotoButton drafts={drafts} draft={draft} />
        <small class="grow draft-state">{drafts.get(draft.id) && body && t.saved}</small>
        <Button key="send" kind="primary" icon="send" onClick={() => void send()}>
          {common.send}
        </Button>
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
                  draft.change({ origin: {} });
                }}
              >
                {t.detach}
              </Button>
            </div>
          </Notice>
        )
        : problem !== undefined && <Notice kind="error">{explain(problem)}</Notice>}
      {value.isUncertain && !sending && <Unanswered user={user} draft={value} />}
      {origin.comment &&
        parent?.requests?.map((request) => (
          <Notice key={request}>{textWords.requests[request]}</Notice>
        ))}
      {parent && <Parent user={user} text={parent} />}
      <div class="card draft" inert={sending !== undefined} onKeyDown={onKeyDown}>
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
