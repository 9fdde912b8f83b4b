import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import {
  addStartConference,
  describeConference,
  listStartConferences,
  removeStartConference,
} from "../../data/administration.ts";
import { findNames, type FoundName } from "../../data/names.ts";
import { Avatar } from "../../ui/avatar.tsx";
import { Button } from "../../ui/button.tsx";
import { confirm } from "../../ui/dialogs.tsx";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { NamePicker } from "../../ui/name_picker.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { reportError } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

export function StartConferencesScreen({ user }: ScreenProps): VNode {
  const listed = useResource(user, ["start"], () => listStartConferences(user));
  const typed = useSignal("");

  async function add({ conf_no, name }: FoundName): Promise<void> {
    typed.value = "";
    const { isClosed } = await describeConference(user, conf_no);
    const question = { title: t.closedQuestion(name), text: t.closedWarning, action: t.add };
    if (isClosed && !await confirm({ ...question, isDangerous: true })) return;
    await addStartConference(user, conf_no).finally(listed.reload);
  }

  return (
    <>
      <div class="card stack">
        <p>{t.aboutStart}</p>
        <NamePicker
          label={t.addConference}
          text={typed}
          find={(name, signal) => findNames(user, name, ["conference"], { signal })}
          onPick={(found) => add(found).catch(reportError)}
        />
      </div>
      <Loaded resource={listed}>
        {(conferences) =>
          conferences.length === 0 ? <Empty icon="conferences" title={t.noStart} /> : (
            <Rows>
              {conferences.map(({ auxNo, confNo, name = t.deletedConference, isClosed }) => (
                <Row
                  key={auxNo}
                  href={paths.conference(confNo)}
                  start={<Avatar no={confNo} name={name} kind="conference" />}
                  title={name}
                  action={
                    <Button
                      kind="quiet"
                      icon="close"
                      label={t.remove(name)}
                      onClick={() => removeStartConference(user, auxNo).finally(listed.reload)}
                    />
                  }
                >
                  {isClosed && <small>{t.closedNote}</small>}
                </Row>
              ))}
            </Rows>
          )}
      </Loaded>
    </>
  );
}
