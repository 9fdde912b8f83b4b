import { Fragment, type VNode } from "preact";
import { paths } from "../core/paths.ts";
import { t as common } from "../core/texts.ts";
import { parentOf } from "../data/drafts.ts";
import { filesOf } from "../data/files.ts";
import { marksOf, USUAL_TYPE } from "../data/marks.ts";
import { outboxOf } from "../data/outbox.ts";
import { remarksOn, removeRemark, waitingRemarksOn } from "../data/remarks.ts";
import { senderOf } from "../data/sender.ts";
import type { User } from "../data/user.ts";
import type { Link, Text } from "../sdk.ts";
import { Avatar } from "../ui/avatar.tsx";
import { Button } from "../ui/button.tsx";
import { Icon } from "../ui/icon.tsx";
import { lazy, lazyModule } from "../ui/lazy.tsx";
import { Time } from "../ui/time.tsx";
import { isWide } from "../ui/width.ts";
import { openTextMenu } from "./actions.tsx";
import { CommentPlace, startComment } from "./commenting.tsx";
import { Content } from "./content.tsx";
import { Linked } from "./linked.tsx";
import { authorOf, subjectOf, writtenAt } from "./summary.ts";
import { TextFiles } from "./text_files.tsx";
import { t } from "./texts.ts";

const MOST_LINKS = 6;

interface CardProps {
  user: User;
  text: Text;
  isUnread?: boolean;
  /** The texts around it on the screen. Links to them, and what it shares with them, are left out. */
  thread?: ReadonlyMap<number, Text>;
  onLeaveUnread?(): void;
}

function Links({ text, links, words }: {
  text: Text;
  links: Link[];
  words: Record<Link["type"], string>;
}): VNode | null {
  if (links.length === 0) return null;
  return (
    <div class="text-links">
      {links.slice(0, MOST_LINKS).map(({ type, text_no, author }) => (
        <a key={text_no} href={paths.text(text_no)}>
          <Icon name={words === t.parent ? "comment" : "message"} />
          {`${words[type]} ${t.by(text_no, author?.pers_name)}`}
        </a>
      ))}
      {links.length > MOST_LINKS && (
        <a href={paths.thread(text.text_no)}>
          <Icon name="thread" />
          {t.andMore(links.length - MOST_LINKS)}
        </a>
      )}
    </div>
  );
}

function Recipients({ user, text }: CardProps): VNode {
  return (
    <div class="text-recipients wrap">
      {text.recipient_list.map(({ type, recpt }) =>
        recpt && (
          <a key={recpt.conf_no} class="chip" href={paths.conference(recpt.conf_no)}>
            {recpt.conf_no === user.person.pers_no && <Icon name="letter" />}
            {t.recipient[type] + recpt.name}
          </a>
        )
      )}
    </div>
  );
}

function Remarks({ user, text }: CardProps): VNode | null {
  const remarks = remarksOn(text);
  const waiting = waitingRemarksOn(user, text);
  if (remarks.length + waiting.length === 0) return null;
  return (
    <ul class="remarks">
      {remarks.map(({ aux_no, creator, data }) => (
        <li key={aux_no}>
          <p class="grow">
            <a href={paths.person(creator.pers_no)}>{creator.pers_name}</a> <Linked text={data} />
          </p>
          {creator.pers_no === user.person.pers_no && (
            <Button
              kind="quiet"
              icon="close"
              label={t.removeRemark}
              onClick={() => removeRemark(user, text, aux_no)}
            />
          )}
        </li>
      ))}
      {waiting.map(({ id, words }) => (
        <li key={id} class="is-waiting">
          <p class="grow">
            <b>{user.person.pers_name}</b> {words} <small>{common.waitsToBeSent}</small>
          </p>
          <Button
            kind="quiet"
            icon="close"
            label={common.takeBack}
            onClick={() => senderOf(user).takeBack(id)}
          />
        </li>
      ))}
    </ul>
  );
}

/** The user's comments on the text that are still in the outbox. */
function WaitingComments({ user, text }: CardProps): VNode | null {
  const waiting = outboxOf(user).ofKind("post")
    .filter(({ draft }) => parentOf(draft.origin) === text.text_no);
  if (waiting.length === 0) return null;
  return (
    <div class="text-links">
      {waiting.map(({ id, draft }) => (
        <a key={id} href={paths.drafts}>
          <Icon name="send" />
          <span class="clamp">{`${common.waitsToBeSent}: ${draft.body?.slice(0, 200) ?? ""}`}</span>
        </a>
      ))}
    </div>
  );
}

function References({ text }: { text: Text }): VNode | null {
  if (!text.cross_references?.length) return null;
  return (
    <div class="text-links">
      {text.cross_references.map(({ type, number, description }) => (
        <a key={`${type} ${number}`} href={paths[type](number)}>
          <Icon name="forward" />
          {`${t.seeAlso} ${t.reference[type]} ${number}${description && `: ${description}`}`}
        </a>
      ))}
    </div>
  );
}

const placesOf = (text: Text): string =>
  text.recipient_list.map(({ type, recpt }) => type + recpt?.conf_no).join();

const Confirmations = lazy(() => import("./confirmations.tsx").then((m) => m.Confirmations));
const markTypes = lazyModule(() => import("./mark_type.tsx"));

/** Few members use types of marks, so the code that names them is loaded for the first one. */
function MarkType({ user, textNo }: { user: User; textNo: number }): VNode | null {
  if ((marksOf(user).types.value?.get(textNo) ?? USUAL_TYPE) === USUAL_TYPE) return null;
  const module = markTypes.value.value;
  if (!module) markTypes.reload();
  return module ? <module.MarkType user={user} textNo={textNo} /> : null;
}

export function TextCard(props: CardProps): VNode {
  const { user, text, thread } = props;
  const { text_no, author } = text;
  const marks = marksOf(user);
  const parent = text.comment_to_list.map((link) => thread?.get(link.text_no)).find(Boolean);
  const parts = [text, ...filesOf(user, text)];
  const isElsewhere = (link: Link): boolean =>
    !thread?.has(link.text_no) && !text.attachments?.includes(link.text_no) &&
    !parts.some(({ text_no }) => text_no === link.text_no);
  const parents = text.comment_to_list.filter((link) =>
    link.type === "footnote" || isElsewhere(link)
  );
  const children = parts.flatMap(({ comment_in_list }) => comment_in_list).filter(isElsewhere);
  // The reader gives one card text after text. Only the parts that have state are made anew.
  const key = `${text_no} ${text.creation_time}`;
  const card = (
    <article class={`card text ${props.isUnread ? "is-unread" : ""}`} data-text-no={text_no}>
      <header class="line">
        <Avatar no={author.pers_no} name={author.pers_name} />
        <div class="text-byline grow">
          {author.pers_no === 0
            ? <b>{authorOf(text)}</b>
            : <a class="text-author" href={paths.person(author.pers_no)}>{authorOf(text)}</a>}
          <a class="text-number" href={paths.text(text_no)}>
            <Time at={writtenAt(text)} /> · {t.text(text_no)}
          </a>
        </div>
        {props.isUnread && <span class="badge">{common.unread}</span>}
      </header>
      {(!parent || placesOf(parent) !== placesOf(text)) && <Recipients {...props} />}
      <Links text={text} links={parents} words={t.parent} />
      <h2 hidden={parent?.subject === text.subject}>{subjectOf(text)}</h2>
      <Fragment key={key}>
        <Content user={user} text={text} />
        <TextFiles user={user} text={text} />
        {text.requests?.map((request) => <small key={request}>{t.requests[request]}</small>)}
        {text.requests?.includes("request-confirmation") && (
          <Confirmations user={user} text={text} />
        )}
      </Fragment>
      {parts.map((part) => <Remarks key={part.text_no} user={user} text={part} />)}
      <References text={text} />
      <Links text={text} links={children} words={t.child} />
      <WaitingComments {...props} />
      <footer>
        <Button
          kind="quiet"
          icon="comment"
          href={isWide.value ? undefined : paths.write({ comment: text_no })}
          onClick={() => startComment(text_no)}
        >
          {t.comment}
        </Button>
        <MarkType user={user} textNo={text_no} />
        <Button
          kind="quiet"
          icon="mark"
          label={t.mark}
          isPressed={marks.has(text_no)}
          onClick={() => marks.toggle(text)}
        />
        <Button
          kind="quiet"
          icon="more"
          label={t.actions}
          onClick={() => openTextMenu(user, text, props.onLeaveUnread)}
        />
      </footer>
    </article>
  );
  return (
    <>
      {card}
      <CommentPlace key={key} user={user} textNo={text_no} />
    </>
  );
}
