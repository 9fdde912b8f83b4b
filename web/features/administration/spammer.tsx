import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import {
  type CountedAccount,
  deleteTextsBy,
  lockAccount,
  readAccount,
} from "../../data/administration.ts";
import type { User } from "../../data/user.ts";
import { openDialog } from "../../ui/dialogs.tsx";
import { Checkbox, Form } from "../../ui/form.tsx";
import { toast } from "../../ui/toasts.tsx";
import { OwnPassword } from "./own_password.tsx";
import { t } from "./texts.ts";

interface RemovalProps {
  user: User;
  account: CountedAccount;
  /** Aborts when the dialog is closed. */
  signal: AbortSignal;
  close(): void;
}

function Removal({ user, account, signal, close }: RemovalProps): VNode {
  const { pers_no, pers_name, existing_texts } = account;
  const password = useSignal("");
  const isLocked = useSignal(account.is_locked);
  const deletes = useSignal(existing_texts > 0);
  const progress = useSignal<{ done: number; all: number } | undefined>(undefined);

  /** After a failure it goes on from where it was. */
  async function submit(): Promise<void> {
    const deletesTexts = deletes.value;
    if (!isLocked.value) await lockAccount(user, pers_no, password.value);
    isLocked.value = true;
    if (deletesTexts) {
      // More may have been written before the lock, and a lost reply may have deleted some.
      const left = (await readAccount(user, pers_no)).existing_texts;
      const all = Math.max(progress.value?.all ?? 0, left);
      progress.value = { done: all - left, all };
      await deleteTextsBy(user, pers_no, {
        signal,
        onDeleted: (count) => progress.value = { done: progress.value!.done + count, all },
      });
    }
    toast(deletesTexts ? t.removed(pers_name) : t.isLocked(pers_name));
    close();
  }

  const shown = progress.value;
  return (
    <Form
      action={isLocked.value ? t.deleteTexts : deletes.value ? t.lockAndDelete : t.lock}
      onSubmit={submit}
      isDangerous
    >
      <p>{isLocked.value ? t.isLocked(pers_name) : t.aboutLock(pers_name)}</p>
      {shown
        ? (
          <label class="field">
            <span role="status">{t.deletedOf(shown.done, shown.all)}</span>
            <progress value={shown.done} max={shown.all} />
          </label>
        )
        : account.is_locked
        ? <p>{`${t.deleteAll(existing_texts)}. ${t.deleteWarning}`}</p>
        : existing_texts > 0 && (
          <Checkbox
            label={t.deleteAll(existing_texts)}
            hint={t.deleteWarning}
            checked={deletes.value}
            onChange={(checked) => deletes.value = checked}
          />
        )}
      {!isLocked.value && <OwnPassword value={password} />}
    </Form>
  );
}

/** Locks an account and deletes its texts, after showing how many those are now. */
export async function removeSpammer(user: User, persNo: number): Promise<void> {
  const account = await readAccount(user, persNo);
  const closing = new AbortController();
  await openDialog(
    t.removeSpammer,
    (close) => <Removal user={user} account={account} signal={closing.signal} close={close} />,
  );
  closing.abort();
}
