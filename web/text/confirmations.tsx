import type { VNode } from "preact";
import { confirmReading, listConfirmers } from "../data/notices.ts";
import { isAuthor } from "../data/rights.ts";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { Button } from "../ui/button.tsx";
import { useResource } from "../ui/hooks.ts";
import { t } from "./notice_texts.ts";

/** For a text whose author asks for confirmation: who has confirmed, and a button to do so. */
export function Confirmations({ user, text }: { user: User; text: Text }): VNode {
  const { text_no } = text;
  const confirmers = useResource(
    user,
    [`confirmers ${text_no}`],
    () => listConfirmers(user, text_no),
    `text ${text_no}`,
  ).value.value;
  const hasConfirmed = confirmers?.some(({ pers_no }) => pers_no === user.person.pers_no);
  const names = confirmers?.map(({ pers_name }) => pers_name);
  return (
    <div class="wrap">
      {!hasConfirmed && !isAuthor(user, text) && (
        <Button
          icon="check"
          onClick={() => confirmReading(user, text)}
        >
          {t.confirm}
        </Button>
      )}
      <small role="status">
        {names &&
          (names.length ? `${t.confirmedBy(names.length)} ${names.join(", ")}` : t.nobodyConfirmed)}
      </small>
    </div>
  );
}
