import type { ComponentChildren, VNode } from "preact";
import { paths } from "../core/paths.ts";
import type { Text } from "../sdk.ts";
import { Avatar } from "../ui/avatar.tsx";
import { Row } from "../ui/rows.tsx";
import { Time } from "../ui/time.tsx";
import { authorOf, snippetOf, subjectOf, writtenAt } from "./summary.ts";

interface TextRowProps {
  text: Text;
  /** In place of the text's own screen. */
  href?: string;
  /** In place of the subject and of the body's start, as when matches are marked. */
  subject?: ComponentChildren;
  snippet?: ComponentChildren;
  end?: ComponentChildren;
  action?: ComponentChildren;
  /** Leaves out the conference, in a list where it is always the same. */
  hidesPlace?: boolean;
}

/** A text in a list. */
export function TextRow(props: TextRowProps): VNode {
  const { text, snippet = snippetOf(text) } = props;
  const place = !props.hidesPlace && text.recipient_list[0]?.recpt?.name;
  return (
    <Row
      href={props.href ?? paths.text(text.text_no)}
      start={<Avatar no={text.author.pers_no} name={text.author.pers_name} />}
      title={<span class="clamp">{props.subject ?? subjectOf(text)}</span>}
      end={props.end}
      action={props.action}
    >
      {snippet && <span class="snippet clamp">{snippet}</span>}
      <small>
        {authorOf(text)}
        {place && ` · ${place}`} · <Time at={writtenAt(text)} />
      </small>
    </Row>
  );
}
