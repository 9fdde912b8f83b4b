import type { VNode } from "preact";
import { paths } from "../core/paths.ts";
import { membershipsOf } from "../data/memberships.ts";
import { dismissMotd } from "../data/motd.ts";
import type { User } from "../data/user.ts";
import type { Membership } from "../sdk.ts";
import { Avatar } from "../ui/avatar.tsx";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialogs.tsx";
import { useText } from "../ui/hooks.ts";
import { toast } from "../ui/toasts.tsx";
import { Content } from "./content.tsx";
import { t } from "./notice_texts.ts";

function Motd({ user, textNo }: { user: User; textNo: number }): VNode | null {
  const text = useText(user, textNo).value.value;
  if (!text) return null;
  return (
    <section class="card stack announcement" aria-label={t.motd}>
      <div class="line">
        <div class="grow">
          <small>{t.motd}</small>
          {text.subject?.trim() && <h2>{text.subject}</h2>}
        </div>
        <Button
          kind="quiet"
          icon="close"
          label={t.dismiss}
          onClick={() => dismissMotd(user, textNo)}
        />
      </div>
      {text.body?.trim() !== "" && <Content user={user} text={text} />}
    </section>
  );
}

function Invitation({ user, membership }: { user: User; membership: Membership }): VNode {
  const { conference: { conf_no, name, type }, added_by } = membership;

  async function accept(): Promise<void> {
    await membershipsOf(user).join(conf_no);
    toast(t.joined(name));
  }

  async function decline(): Promise<void> {
    const question = { title: t.declineQuestion(name), text: t.declineWarning, action: t.decline };
    if (type.rd_prot && !await confirm({ ...question, isDangerous: true })) return;
    await membershipsOf(user).leave(conf_no);
    toast(t.declined(name));
  }

  return (
    <section class="card wrap announcement" aria-label={t.invitationTo(name)}>
      <div class="line announcement-words">
        <Avatar no={conf_no} name={name} kind="conference" />
        <p class="grow">
          {t.invitedBy(added_by?.pers_name)} <a href={paths.conference(conf_no)}>{name}</a>.
        </p>
      </div>
      <div class="buttons">
        <Button onClick={decline}>{t.decline}</Button>
        <Button kind="primary" onClick={accept}>{t.accept}</Button>
      </div>
    </section>
  );
}

export function AnnouncementCards(
  { user, motd, invitations }: { user: User; motd?: number; invitations: Membership[] },
): VNode {
  return (
    <>
      {motd && <Motd key={motd} user={user} textNo={motd} />}
      {invitations.map((membership) => (
        <Invitation key={membership.conference.conf_no} user={user} membership={membership} />
      ))}
    </>
  );
}
