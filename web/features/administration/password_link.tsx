import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { makePasswordLink, type NewToken } from "../../data/administration.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Form } from "../../ui/form.tsx";
import { useResource } from "../../ui/hooks.ts";
import { Loaded } from "../../ui/states.tsx";
import { LinkCard } from "./link_card.tsx";
import { fetchAccount } from "./member.tsx";
import { OwnPassword } from "./own_password.tsx";
import { t } from "./texts.ts";

export function PasswordLinkScreen({ user, no, query }: ScreenProps): VNode {
  const account = useResource(user, ["account", no], () => fetchAccount(user, no));
  const password = useSignal("");
  const made = useSignal<NewToken | undefined>(undefined);
  const link = made.value;
  const make = async (): Promise<unknown> =>
    made.value = await makePasswordLink(user, no, password.value);
  return (
    <Loaded resource={account}>
      {({ pers_name }) =>
        link
          ? (
            <LinkCard
              label={t.linkFor(pers_name)}
              path={paths.reset(link.token)}
              expires={link.expires}
            />
          )
          : (
            <div class="card">
              <Form action={t.makeLink} onSubmit={make}>
                <p>{(query.has("new") ? t.aboutFirstPassword : t.aboutPasswordLink)(pers_name)}</p>
                <OwnPassword value={password} />
              </Form>
            </div>
          )}
    </Loaded>
  );
}
