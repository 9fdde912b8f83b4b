import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { fullTime } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { invite, readInvitations, withdrawInvitation } from "../../data/administration.ts";
import type { Invitation, ReplyOf } from "../../sdk.ts";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form } from "../../ui/form.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Group } from "../../ui/page.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { LinkCard } from "./link_card.tsx";
import { t } from "./texts.ts";

function InvitationRow(
  { invitation, withdraw }: { invitation: Invitation; withdraw(): unknown },
): VNode {
  const { uses, joined, is_open, expires, makes_administrator } = invitation;
  const ended = joined.length >= uses ? t.usedUp : t.expired;
  return (
    <Row
      title={makes_administrator ? t.forAdministrator : t.joinedOf(joined.length, uses)}
      action={is_open && <Button onClick={withdraw}>{t.withdraw}</Button>}
    >
      <small>{is_open ? t.worksUntil(fullTime(new Date(expires))) : ended}</small>
      <small>
        {joined.map(({ pers_no, pers_name }, at) => (
          <span key={pers_no}>
            {at > 0 && ", "}
            <a href={paths.accountOf(pers_no)}>{pers_name}</a>
          </span>
        ))}
      </small>
    </Row>
  );
}

export function InvitationsScreen({ user }: ScreenProps): VNode {
  const listed = useResource(user, ["invitations"], () => readInvitations(user));
  const made = useSignal<ReplyOf<"createInvitation"> | undefined>(undefined);
  const uses = useSignal("1");
  const days = useSignal("7");

  async function make(): Promise<void> {
    // If the reply is lost, the list shows the invitation, so that it can be withdrawn.
    made.value = await invite(user, Number(uses.value), Number(days.value)).finally(listed.reload);
  }

  async function withdraw(id: number): Promise<void> {
    const question = { title: t.withdrawQuestion, text: t.withdrawWarning, action: t.withdraw };
    if (!await confirm({ ...question, isDangerous: true })) return;
    await withdrawInvitation(user, id);
    if (made.peek()?.id === id) made.value = undefined;
    await listed.reload();
  }

  const number = { type: "number", min: 1, required: true } as const;
  const form = (isOpen: boolean): VNode => (
    <div class="card">
      <Form action={t.makeLink} onSubmit={make}>
        <p>{isOpen ? t.aboutOpenInvitations : t.aboutInvitations}</p>
        <div class="pair">
          <Field {...number} label={t.uses} value={uses} max={10_000} />
          <Field {...number} label={t.days} value={days} max={365} />
        </div>
      </Form>
    </div>
  );
  return (
    <Loaded resource={listed}>
      {({ mode, invitations }) => (
        <>
          {mode === "closed"
            ? (
              <Empty icon="lock" title={t.noSignUps} text={t.noSignUpsText}>
                <Button kind="primary" href={paths.newAccount}>{t.createMember}</Button>
              </Empty>
            )
            : form(mode === "open")}
          {made.value && (
            <LinkCard
              key={made.value.id}
              label={t.invitationLink}
              path={paths.join(made.value.token)}
              expires={made.value.expires}
            />
          )}
          {invitations.length > 0 && (
            <Group title={t.madeInvitations}>
              <Rows>
                {invitations.map((invitation) => (
                  <InvitationRow
                    key={invitation.id}
                    invitation={invitation}
                    withdraw={() => withdraw(invitation.id)}
                  />
                ))}
              </Rows>
            </Group>
          )}
        </>
      )}
    </Loaded>
  );
}
