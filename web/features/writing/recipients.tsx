import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { t as common } from "../../core/texts.ts";
import type { DraftRecipient, OpenDraft } from "../../data/drafts.ts";
import { findNames } from "../../data/names.ts";
import { withRecipient } from "../../data/proposal.ts";
import type { User } from "../../data/user.ts";
import type { Text } from "../../sdk.ts";
import { Notices } from "../../text/notices.tsx";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Redirection } from "./redirection.tsx";
import { t } from "./texts.ts";

/** Where a draft goes. Only a name that the user has seen in this list gets the text. */
export function Recipients(
  { user, draft, parent }: { user: User; draft: OpenDraft; parent?: Text },
): VNode {
  const { recipients, typedName = "", origin } = draft.value!;
  const isAdding = useSignal(false);
  const typed = {
    get value(): string {
      return typedName;
    },
    set value(text: string) {
      isAdding.value = true;
      draft.change({ typedName: text });
    },
  };
  if (!recipients) return <p class="recipients-pending soft">{t.recipients}: {common.loading}</p>;

  const replace = (old: DraftRecipient, added: DraftRecipient[]): void =>
    draft.change({ recipients: recipients.flatMap((other) => other === old ? added : other) });
  const showsPicker = isAdding.value || recipients.length === 0 || typedName !== "";
  return (
    <div class="recipients">
      <ul aria-label={t.recipients} hidden={recipients.length === 0}>
        {recipients.map((recipient) => {
          const { conf_no, name, kind, type } = recipient;
          const isCopy = conf_no === user.person.pers_no && recipients.length > 1;
          return (
            <li key={conf_no}>
              <select
                aria-label={t.typeOf(name)}
                value={type}
                onChange={({ currentTarget }) =>
                  replace(recipient, [{ ...recipient, type: currentTarget.value as typeof type }])}
              >
                {Object.entries(t.types).map(([value, label]) => (
                  <option key={value} value={value}>{label}</option>
                ))}
              </select>
              <Avatar no={conf_no} name={name} kind={kind} isSmall />
              <span class="grow">
                <b>{name}</b>
                <small>{isCopy ? t.ownCopy : common[kind]}</small>
                <Redirection user={user} recipient={recipient} parent={parent} />
              </span>
              <Button
                kind="quiet"
                icon="close"
                label={t.remove(name)}
                onClick={() => replace(recipient, [])}
              />
            </li>
          );
        })}
      </ul>
      {recipients.map((old) => (
        <Notices
          key={old.conf_no}
          user={user}
          confNo={old.conf_no}
          onRedirect={(to) =>
            draft.change({
              recipients: withRecipient(user, recipients.filter((it) => it !== old), {
                ...to,
                type: old.type,
              }),
            })}
        />
      ))}
      {showsPicker
        ? (
          <NamePicker
            label={t.addRecipient}
            placeholder={t.recipientHint}
            text={typed}
            autofocus={isAdding.value || Object.keys(origin).length === 0}
            find={(text, signal) => findNames(user, text, ["conference", "person"], { signal })}
            onPick={(found) => {
              const all = withRecipient(user, recipients, { ...found, type: "to" });
              draft.change({ recipients: all, typedName: "" });
              isAdding.value = false;
              document.getElementById(draft.value?.subject ? "draft-body" : "draft-subject")
                ?.focus();
            }}
          />
        )
        : (
          <Button kind="quiet" icon="plus" onClick={() => isAdding.value = true}>
            {t.addRecipient}
          </Button>
        )}
    </div>
  );
}
