import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { type FoundConference, listDirectory } from "../../data/directory.ts";
import { membershipsOf } from "../../data/memberships.ts";
import type { User } from "../../data/user.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { usePagedList } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

/** A conference with its first line and last activity, and a way to join it. */
export function DirectoryRow({ user, entry }: { user: User; entry: FoundConference }): VNode {
  const { conf_no, name } = entry;
  const details = "type" in entry ? entry : undefined;
  const memberships = membershipsOf(user);
  const type = memberships.of(conf_no)?.type;
  const isActive = type?.passive === 0 && type.invitation === 0;
  // A closed conference takes only those whom its supervisor has added.
  const mayJoin = !isActive && memberships.all.value.value !== undefined &&
    (type !== undefined || details?.type.rd_prot === 0);
  const standing = type && (type.invitation ? t.invited : type.passive ? t.passive : t.member);

  async function join(): Promise<void> {
    await memberships.join(conf_no);
    toast(t.joined(name));
  }

  return (
    <Row
      href={paths.conference(conf_no)}
      start={<Avatar no={conf_no} name={name} kind="conference" />}
      title={name}
      action={mayJoin && <Button label={t.joinNamed(name)} onClick={join}>{t.join}</Button>}
    >
      {details?.first_line && <span class="snippet clamp" dir="auto">{details.first_line}</span>}
      {details && (
        <small class="directory-facts">
          {standing && <b>{`${standing} · `}</b>}
          {details.type.rd_prot === 1 && (
            <>
              <Icon name="lock" />
              {`${details.type.secret ? t.secret : t.closed} · `}
            </>
          )}
          {details.last_written
            ? (
              <>
                {t.lastText} <Time at={details.last_written} />
              </>
            )
            : t.noTextsYet}
        </small>
      )}
    </Row>
  );
}

export function AllConferences({ user }: { user: User }): VNode {
  const list = usePagedList(user, ["all"], (cursor) => listDirectory(user, cursor));
  return (
    <Paged list={list} empty={<Empty icon="conferences" title={common.noMatches} />}>
      {(entries) => (
        <div class="directory">
          <Rows>
            {entries.map((entry) => <DirectoryRow key={entry.conf_no} user={user} entry={entry} />)}
          </Rows>
        </div>
      )}
    </Paged>
  );
}
