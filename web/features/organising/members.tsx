import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { matchesWords } from "../../core/format.ts";
import { locale } from "../../core/language.ts";
import { paths } from "../../core/paths.ts";
import { t as common } from "../../core/texts.ts";
import { findNames, type FoundName } from "../../data/names.ts";
import { invite, listMembers, removeMember } from "../../data/organising.ts";
import type { Member } from "../../sdk.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import { SearchField } from "../../ui/form.tsx";
import { useAction, useResource } from "../../ui/hooks.ts";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { toast } from "../../ui/toasts.tsx";
import type { PartProps } from "./part.ts";
import { t } from "./texts.ts";

/** A list longer than this has a filter. */
const SHORT_LIST = 8;
const PAGE = 50;

function InviteField({ user, conference }: PartProps): VNode {
  const typed = useSignal("");
  const inviting = useAction(async ({ conf_no: persNo, name }: FoundName) => {
    typed.value = "";
    const question = {
      title: t.inviteQuestion(name),
      text: t.inviteWarning(name, conference.name),
    };
    if (conference.type.rd_prot && !await confirm({ ...question, action: t.invite })) return;
    const isNew = await invite(user, persNo, conference.conf_no);
    toast(isNew ? t.hasInvited(name) : t.isAlreadyIn(name));
  });
  return (
    <div class="card">
      <NamePicker
        label={t.inviteMember}
        text={typed}
        find={(text, signal) => findNames(user, text, ["person"], { signal })}
        onPick={inviting.run}
      />
    </div>
  );
}

function MemberRow({ user, conference, member }: PartProps & { member: Member }): VNode {
  const { person: { pers_no, pers_name }, type, added_at } = member;
  async function remove(): Promise<void> {
    const title = t.removeQuestion(pers_name, conference.name);
    const text = conference.type.rd_prot ? t.removeClosedWarning : t.removeOpenWarning;
    if (!await confirm({ title, text, action: t.remove, isDangerous: true })) return;
    await removeMember(user, pers_no, conference.conf_no);
    toast(t.removed(pers_name));
  }
  return (
    <Row
      href={paths.person(pers_no)}
      start={<Avatar no={pers_no} name={pers_name} />}
      title={pers_name}
      action={<Button kind="quiet" icon="close" label={t.removeOne(pers_name)} onClick={remove} />}
    >
      <small>
        {type.invitation ? t.invited : type.passive ? t.passive : t.joined} <Time at={added_at} />
      </small>
    </Row>
  );
}

function MemberList({ members, ...props }: PartProps & { members: Member[] }): VNode {
  const filter = useSignal("");
  const shown = useSignal(PAGE);
  const sorted = useMemo(() => {
    const { compare } = new Intl.Collator(locale);
    return [...members].sort((a, b) => compare(a.person.pers_name, b.person.pers_name));
  }, [members]);
  const found = sorted.filter(({ person }) => matchesWords(person.pers_name, filter.value));
  return (
    <>
      {(members.length > SHORT_LIST || filter.value) && (
        <SearchField label={t.findMember} value={filter} />
      )}
      {found.length === 0
        ? <Empty icon="people" title={filter.value ? common.noMatches : t.members(0)} />
        : (
          <Rows>
            {found.slice(0, shown.value).map((member) => (
              <MemberRow key={member.person.pers_no} {...props} member={member} />
            ))}
          </Rows>
        )}
      {found.length > shown.value && (
        <div class="list-end">
          <Button onClick={() => shown.value += PAGE}>{common.showMore}</Button>
        </div>
      )}
    </>
  );
}

export function Members(props: PartProps): VNode {
  const { user, conference: { conf_no } } = props;
  const members = useResource(
    user,
    ["members", conf_no],
    () => listMembers(user, conf_no),
    `conference ${conf_no}`,
  );
  return (
    <>
      <InviteField {...props} />
      <Loaded resource={members}>{(members) => <MemberList {...props} members={members} />}</Loaded>
    </>
  );
}
