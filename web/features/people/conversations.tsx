import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { navigate } from "../../core/router.ts";
import { type Conversation, inboxOf, unaddressedMessage } from "../../data/messages.ts";
import { findNames, type FoundName } from "../../data/names.ts";
import { Avatar } from "../../ui/avatar.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Page } from "../../ui/page.tsx";
import { Badge, Row, Rows } from "../../ui/rows.tsx";
import { Empty } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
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
  const inbox = inboxOf(user);
  const unaddressed = unaddressedMessage.get(user);
  const typed = useSignal(unaddressed?.to ?? "");
  const conversations = inbox.conversations.value;

  function open({ conf_no }: FoundName): void {
    if (unaddressed && !inbox.typed.get(conf_no)) {
      inbox.typed.set(conf_no, unaddressed.text);
      unaddressedMessage.set(user, undefined);
    }
    navigate(paths.conversation(conf_no));
  }

  return (
    <Page title={t.messages}>
      <PeopleTabs user={user} current={paths.messages} />
      <NamePicker
        label={t.newMessageTo}
        text={typed}
        find={(name, signal) => findNames(user, name, ["person", "conference"], { signal })}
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
