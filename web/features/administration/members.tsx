import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { paths, withQuery } from "../../core/paths.ts";
import { asSent } from "../../core/punctuation.ts";
import { navigate } from "../../core/router.ts";
import { t as common } from "../../core/texts.ts";
import { createMember, listAccounts } from "../../data/administration.ts";
import type { Account } from "../../sdk.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { Field, Form, SearchField } from "../../ui/form.tsx";
import { usePagedList } from "../../ui/hooks.ts";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Paged } from "../../ui/states.tsx";
import { Time } from "../../ui/time.tsx";
import { t } from "./texts.ts";

const TYPING_PAUSE_MS = 200;

/** Says that a member is an administrator, or is locked. */
export function Standing({ account }: { account: Account }): VNode | null {
  const standing = account.is_locked ? t.locked : account.is_administrator && t.administrator;
  return standing ? <span class="chip standing">{standing}</span> : null;
}

export function MembersScreen({ user, query }: ScreenProps): VNode {
  const name = query.get("name") ?? "";
  const typed = useSignal(name);
  useEffect(() => {
    const address = withQuery(paths.accounts, { name: typed.value.trim() });
    const timer = setTimeout(() => navigate(address, { replace: true }), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed.value]);
  const list = usePagedList(user, ["members", name], (cursor) => listAccounts(user, name, cursor));
  // The user may come back from locking or promoting someone.
  useEffect(() => void (list.items.peek().length > 0 && list.reload()), []);
  return (
    <>
      <div class="line">
        <div class="grow">
          <SearchField label={t.findMember} value={typed} />
        </div>
        <Button icon="plus" label={t.createMember} href={paths.newAccount} />
      </div>
      <Paged list={list} empty={<Empty icon="people" title={common.noMatches} />}>
        {(accounts) => (
          <Rows>
            {accounts.map((account) => (
              <Row
                key={account.pers_no}
                href={paths.accountOf(account.pers_no)}
                start={<Avatar no={account.pers_no} name={account.pers_name} />}
                title={
                  <>
                    {account.pers_name} <Standing account={account} />
                  </>
                }
              >
                <small>
                  {t.hasWritten(account.created_texts)} · {t.lastLogin}{" "}
                  <Time at={account.last_login} />
                </small>
              </Row>
            ))}
          </Rows>
        )}
      </Paged>
    </>
  );
}

export function NewMemberScreen({ user }: ScreenProps): VNode {
  const name = useSignal("");

  async function submit(): Promise<void> {
    const { pers_no } = await createMember(user, asSent(name.value));
    navigate(withQuery(paths.passwordLink(pers_no), { new: 1 }), { replace: true });
  }

  return (
    <div class="card">
      <Form action={t.create} onSubmit={submit}>
        <p>{t.aboutNewMember}</p>
        <Field label={t.name} value={name} autocomplete="off" isLatin1 required />
      </Form>
    </div>
  );
}
