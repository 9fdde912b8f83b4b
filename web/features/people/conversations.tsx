import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { ScreenProps } from "../../core/feature.ts";
import { findNames, type FoundName } from "../../core/names.ts";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Page } from "../../ui/page.tsx";
import { Badge, Row, Rows } from "../../ui/rows.tsx";
import { Empty } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { draftKey } from "./composer.tsx";
import { UNADDRESSED, type UnaddressedDraft } from "./earlier_messages.ts";
import { type Conversation, inboxOf } from "./inbox.ts";
import { PeopleTabs } from "./tabs.tsx";
import { nameOf, t } from "./texts.ts";

function ConversationRow({ party, messages, unseen }: Conversation): VNode {
  const last = messages.at(-1)!;
  const hasTrouble = messages.some(({ state }) => state && state !== "sending");
  const speaker = party.kind === "person" && last.sender.pers_no === party.no
    ? ""
    : `${last.sender.pers_name}: `;
  return (
    <Row
      href={paths.conversation(party.no)}
      start={<Avatar no={party.no} name={nameOf(party)} kind={party.kind} />}
      title={nameOf(party)}
      end={<Badge count={unseen} />}
    >
      <span class="snippet clamp">{speaker}{last.text}</span>
      <small>
        <Time at={last.at} />
        {hasTrouble && <span class="problem">{` · ${t.hasUnsent}`}</span>}
      </small>
    </Row>
  );
}

export function ConversationsScreen({ user }: ScreenProps): VNode {
  const { session, store } = user;
  const unaddressed = store.get<UnaddressedDraft>(UNADDRESSED);
  const typed = useSignal(unaddressed?.to ?? "");
  const conversations = inboxOf(user).conversations.value;

  function open({ conf_no }: FoundName): void {
    if (unaddressed && !store.get(draftKey(conf_no))) {
      store.set(draftKey(conf_no), unaddressed.text);
      store.delete(UNADDRESSED);
    }
    navigate(paths.conversation(conf_no));
  }

  return (
    <Page title={t.messages}>
      <PeopleTabs user={user} current={paths.messages} />
      <NamePicker
        label={t.newMessageTo}
        text={typed}
        find={(name, signal) => findNames(session, name, ["person", "conference"], { signal })}
        onPick={open}
      />
      {conversations.length === 0
        ? <Empty icon="message" title={t.noMessages} text={t.aboutMessages} />
        : (
          <Rows>
            {conversations.map((each) => <ConversationRow key={each.party.no} {...each} />)}
          </Rows>
        )}
    </Page>
  );
}
