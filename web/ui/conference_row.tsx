import type { VNode } from "preact";
import { paths } from "../core/paths.ts";
import { t as common } from "../core/texts.ts";
import { unreadOf } from "../data/unread.ts";
import type { User } from "../data/user.ts";
import type { ConferenceName } from "../sdk.ts";
import { Avatar } from "./avatar.tsx";
import { Badge, Row } from "./rows.tsx";

interface ConferenceRowProps {
  user: User;
  conference: ConferenceName;
  /** In place of the conference's own screen. */
  href?: string;
  note?: string | false;
}

/** A conference in a list, with its count of unread texts. */
export function ConferenceRow({ user, conference, href, note }: ConferenceRowProps): VNode {
  const { conf_no, name } = conference;
  const isLetterbox = conf_no === user.person.pers_no;
  const count = unreadOf(user).countIn(conf_no);
  return (
    <Row
      href={href ?? paths.conference(conf_no)}
      start={<Avatar no={conf_no} name={name} kind={isLetterbox ? "person" : "conference"} />}
      title={isLetterbox ? common.letterbox : name}
      end={count && <Badge {...count} />}
    >
      {note && <small>{note}</small>}
    </Row>
  );
}
