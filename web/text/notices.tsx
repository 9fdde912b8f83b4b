// What a conference or a person has put up: a notice, a redirection, FAQs, and the texts' lifetime.

import type { VNode } from "preact";
import { paths } from "../core/paths.ts";
import type { FoundName } from "../data/names.ts";
import { FOR_GOOD, isShortLived, notesOf } from "../data/notices.ts";
import { changeConference } from "../data/organising.ts";
import { mayOrganise } from "../data/rights.ts";
import type { User } from "../data/user.ts";
import type { Conference } from "../sdk.ts";
import { Button } from "../ui/button.tsx";
import { useConference, useText } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { Row, Rows } from "../ui/rows.tsx";
import { toast } from "../ui/toasts.tsx";
import { audienceOf } from "./audience.ts";
import { Content } from "./content.tsx";
import { spanOf, t } from "./notice_texts.ts";
import { snippetOf } from "./summary.ts";

interface Props {
  user: User;
  conference: Conference;
}

function PostedNotice({ user, conference }: Props): VNode | null {
  const text = useText(user, conference.msg_of_day).value.value;
  if (!text) return null;
  return (
    <div class="notice stack" role="note">
      <b>{t.noticeFrom(conference.name)}</b>
      {text.body?.trim() === "" ? <p>{text.subject}</p> : <Content user={user} text={text} />}
    </div>
  );
}

type OnRedirect = (to: FoundName) => void;

function RedirectInKom(
  { user, conference, to, onRedirect }: Props & { to: number; onRedirect?: OnRedirect },
): VNode | null {
  const target = useConference(user, to).value.value;
  if (!target) return null;
  const { name, type } = target;
  const kind = type.letterbox ? "person" : "conference";
  return (
    <div class="notice stack" role="note">
      <p>
        {t.redirect(conference.name)} <a href={paths[kind](to)}>{name}</a>.{" "}
        {onRedirect && !type.letterbox && audienceOf(target)}
      </p>
      {onRedirect && (
        <div class="wrap">
          <Button onClick={() => onRedirect({ conf_no: to, name, kind })}>{t.writeTo(name)}</Button>
        </div>
      )}
    </div>
  );
}

function Redirect(props: Props & { onRedirect?: OnRedirect }): VNode | null {
  const { redirect } = notesOf(props.conference);
  if (typeof redirect === "number") return <RedirectInKom {...props} to={redirect} />;
  if (!redirect) return null;
  return (
    <p class="notice" role="note">
      {t.redirect(props.conference.name)}{" "}
      <a href={`mailto:${encodeURIComponent(redirect).replace("%40", "@")}`}>{redirect}</a>.
    </p>
  );
}

interface NoticesProps {
  user: User;
  confNo: number;
  /** For a recipient of a draft: offers to follow a redirection. */
  onRedirect?: OnRedirect;
}

/** A notice and a redirection. A conference's notice is not repeated at every text written there. */
export function Notices({ user, confNo, onRedirect }: NoticesProps): VNode | null {
  const conference = useConference(user, confNo).value.value;
  if (!conference || onRedirect && confNo === user.person.pers_no) return null;
  const showsNotice = conference.msg_of_day > 0 && (!onRedirect || conference.type.letterbox === 1);
  return (
    <>
      {showsNotice && <PostedNotice user={user} conference={conference} />}
      <Redirect user={user} conference={conference} onRedirect={onRedirect} />
    </>
  );
}

function Faq({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const text = useText(user, textNo).value.value;
  if (!text) return null;
  return (
    <Rows>
      <Row
        href={paths.text(textNo)}
        start={<Icon name="help" />}
        title={t.faq}
        end={<Icon name="forward" />}
      >
        <span class="clamp soft">{snippetOf(text)}</span>
      </Row>
    </Rows>
  );
}

export function Faqs({ user, conference }: Props): VNode {
  const { faqs } = notesOf(conference);
  return <>{faqs.map((textNo) => <Faq key={textNo} user={user} textNo={textNo} />)}</>;
}

/** Says "may", since nothing tells whether the server deletes old texts at all. */
export function Lifetime({ user, conference }: Props): VNode | null {
  if (!isShortLived(conference)) return null;
  async function keep(): Promise<void> {
    await changeConference(user, conference.conf_no, { nice: FOR_GOOD });
    toast(t.areKept);
  }
  return (
    <div class="wrap">
      <p class="soft announcement-words">
        {t.lifetime(spanOf(conference.nice), conference.type.letterbox === 1)}
      </p>
      {mayOrganise(user, conference) && <Button onClick={keep}>{t.keepForGood}</Button>}
    </div>
  );
}
