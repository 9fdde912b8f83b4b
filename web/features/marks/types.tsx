import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { t as common } from "../../core/texts.ts";
import { markNamesOf, nameMarkType } from "../../data/mark_names.ts";
import type { User } from "../../data/user.ts";
import { markTypeName } from "../../text/mark_type.tsx";
import { Button } from "../../ui/button.tsx";
import { openDialog } from "../../ui/dialogs.tsx";
import { Field, Form } from "../../ui/form.tsx";
import { t } from "./texts.ts";

function NameForm({ user, type, close }: { user: User; type: number; close(): void }): VNode {
  const name = useSignal(markNamesOf(user).peek().get(type) ?? "");

  function save(): void {
    nameMarkType(user, type, name.value);
    close();
  }

  return (
    <Form action={common.save} onSubmit={save}>
      <Field
        label={t.name}
        hint={t.nameHint(type)}
        value={name}
        maxLength={40}
        autocomplete="off"
        autofocus
      />
    </Form>
  );
}

interface TypesProps {
  user: User;
  /** The type of each mark. */
  types: number[];
  /** With none, all are shown. */
  chosen: Signal<number | undefined>;
}

/** A button for each type of mark, and one that names the chosen type. */
export function Types({ user, types, chosen }: TypesProps): VNode {
  const type = chosen.value;
  const distinct = [...new Set([...types, ...type === undefined ? [] : [type]])];
  const button = (it: number | undefined, label: string, count: number): VNode => (
    <Button
      key={it}
      isPressed={type === it}
      onClick={() => chosen.value = it}
    >
      {`${label} (${count})`}
    </Button>
  );
  return (
    <div class="mark-types wrap" role="group" aria-label={t.types}>
      {button(undefined, t.all, types.length)}
      {distinct.sort((a, b) => a - b).map((it) =>
        button(it, markTypeName(user, it), types.filter((other) => other === it).length)
      )}
      {type !== undefined && (
        <Button
          kind="quiet"
          icon="write"
          onClick={() => openDialog(t.rename, (close) => <NameForm {...{ user, type, close }} />)}
        >
          {t.rename}
        </Button>
      )}
    </div>
  );
}
