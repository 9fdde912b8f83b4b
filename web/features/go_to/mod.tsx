import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { translate } from "../../core/language.ts";
import type { User } from "../../data/user.ts";
import { openDialog } from "../../ui/dialogs.tsx";
import type { Feature } from "../../ui/feature.ts";
import { Field } from "../../ui/form.tsx";
import { lazyModule, WithModule } from "../../ui/lazy.tsx";

const title = translate({ en: "Go to", sv: "Gå till" });

const box = lazyModule(() => import("./box.tsx"));

/** A plain field takes what is typed while the box's script loads. */
function GoTo({ user }: { user: User }): VNode {
  const text = useSignal("");
  return (
    <>
      {!box.value.value && <Field label={title} value={text} autocomplete="off" autofocus />}
      <WithModule module={box}>{({ GoToBox }) => <GoToBox user={user} text={text} />}</WithModule>
    </>
  );
}

export const goTo: Feature = {
  keys: (user) => ({ x: () => openDialog(title, () => <GoTo user={user} />) }),
};
