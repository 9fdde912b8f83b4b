import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { explain, PlainError } from "../../core/errors.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { type Draft, draftsOf, isBlank, OpenDraft, parentOf } from "../../data/drafts.ts";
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
import { useResource } from "../../ui/hooks.ts";
import { keyOf } from "../../ui/keys.ts";
import { Page } from "../../ui/page.tsx";
import { ignoreSecondTap } from "../../ui/second_tap.ts";
import { Notice } from "../../ui/states.tsx";
import { toast } from "../../ui/toasts.tsx";
import { DraftFiles, FileButtons, useAttaching } from "./draft_files.tsx";
import { kindOf } from "./kind.ts";
import { Options } from "./options.tsx";
import { Recipients } from "./recipients.tsx";
import { takeSelected } from "./selection.ts";
import { t } from "./texts.ts";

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
  /** What it is shown in, if not a screen of its own. That must show the parent. */
  Frame?: typeof Page;
}

/** Adds words from the parent to the end of a draft, as a quotation. */
function quoteIn(draft: OpenDraft, words: string): void {
  const quote = words.replace(/^\s*\n/, "").trimEnd().replace(/^/gm, "> ").replace(/ +$/gm, "");
  const body = draft.value?.body?.trimEnd() ?? "";
  if (!words.trim() || body.includes(quote)) return;
  draft.change({ body: `${body && `${body}\n\n`}${quote}\n\n` });
}

export function Editor({ user, draft, value, leave, Frame = Page }: EditorProps): VNode {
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
  const attaching = useAttaching(user, draft);
  const isWaitingToSend = useSignal(false);
  useLayoutEffect(() => {
    if (!parentNo) return;
    quoteIn(draft, takeSelected(parentNo));
    // The attribute alone does nothing for a field that is added to a page.
    bodyField.current!.focus();
  }, [draft]);

  async function send(event?: MouseEvent): Promise<void> {
    if (isWaitingToSend.peek()) return;
    if (attaching.waiting.peek() > 0) {
      isWaitingToSend.value = true;
      const isWhole = await attaching.finish();
      isWaitingToSend.value = false;
      // A file that was refused meanwhile is the member's to decide on.
      if (!isWhole || !draft.value) return;
    }
    try {
      const typed = draft.value?.typedName?.trim();
      if (typed) throw new PlainError(t.needsPick(typed));
      draft.change();
      post(user, draft.id, asPosted(draft.value?.body ?? ""));
    } catch (error) {
      failure.value = error;
      return bodyField.current?.closest("section, main")?.scrollIntoView();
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
      <FileButtons attaching={attaching} />
      <small class="grow draft-state">{isSaved && t.saved}</small>
      <Button kind="primary" icon="send" isBusy={isWaitingToSend.value} onClick={send}>
        {common.send}
      </Button>
    </>
  );
  return (
    <Frame title={kindOf(value)} back={paths.home} bar={bar}>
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
      {parent && Frame === Page && <Parent user={user} text={parent} />}
      <div class="card draft" onKeyDown={onKeyDown}>
        <Recipients user={user} draft={draft} parent={parent} />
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
        <DraftFiles user={user} draft={draft} attaching={attaching} />
      </div>
      <Options user={user} draft={draft} />
    </Frame>
  );
}
