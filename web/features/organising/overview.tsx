import type { ComponentType, VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { notesOf } from "../../data/notices.ts";
import { type PinnedKind, pinnedTextNo } from "../../data/organising.ts";
import type { Conference } from "../../sdk.ts";
import { Icon, type IconName } from "../../ui/icon.tsx";
import { Row, Rows } from "../../ui/rows.tsx";
import { Deletion, HandOver } from "./ending.tsx";
import { Members } from "./members.tsx";
import type { PartProps } from "./part.ts";
import { FaqEditor, NoticeEditor, PresentationEditor } from "./pinned.tsx";
import { RedirectForm } from "./redirect.tsx";
import {
  AccessForm,
  accessOf,
  CommentsForm,
  LifetimeForm,
  lifetimeWords,
  NameForm,
  WritersForm,
  writersOf,
} from "./settings.tsx";
import { t } from "./texts.ts";

interface Part {
  /** The last segment of its address. */
  id: string;
  icon: IconName;
  title: string;
  /** How it is now. */
  state?: string;
  component: ComponentType<PartProps>;
}

/**
 * The screens for a conference, in groups. A letterbox has few of them, since the others would show
 * its letters to someone else or delete its person.
 */
export function partsOf(conference: Conference): Part[][] {
  const { name, type, super_conf, supervisor, permitted_submitters } = conference;
  const part = (
    id: keyof typeof t.parts,
    icon: IconName,
    component: Part["component"],
    state?: string,
  ): Part => ({ id, icon, component, state, title: t.parts[id] });
  const pinned = (kind: PinnedKind): string => pinnedTextNo(conference, kind) ? t.isUp : t.none;
  const notice = part("notice", "alert", NoticeEditor, pinned("notice"));
  const lifetime = part("lifetime", "mark", LifetimeForm, lifetimeWords(conference.nice));
  const redirect = part(
    "redirect",
    "send",
    RedirectForm,
    notesOf(conference).redirect ? t.on : t.off,
  );
  if (type.letterbox) return [[notice, redirect, lifetime]];
  const writers = writersOf(conference);
  return [
    [
      part("members", "people", Members, t.members(conference.no_of_members)),
      part("name", "write", NameForm, name),
      part("access", "lock", AccessForm, t.access[accessOf(conference)]),
      part(
        "writers",
        "key",
        WritersForm,
        writers === "others" ? permitted_submitters!.name : t.writers[writers],
      ),
      part("comments", "comment", CommentsForm, type.original && super_conf?.name || t.here),
    ],
    [
      part("presentation", "draft", PresentationEditor, pinned("presentation")),
      notice,
      part("faq", "help", FaqEditor, pinned("faq")),
      ...notesOf(conference).redirect ? [redirect] : [],
      lifetime,
    ],
    [
      part(
        "hand-over",
        "person",
        HandOver,
        supervisor ? t.organiserIs(supervisor.name) : undefined,
      ),
      part("delete", "trash", Deletion),
    ],
  ];
}

export function Overview({ conference }: PartProps): VNode {
  return (
    <>
      {partsOf(conference).map((group) => (
        <Rows key={group[0].id}>
          {group.map(({ id, icon, title, state }) => (
            <Row
              key={id}
              href={paths.organise(conference.conf_no, id)}
              start={<Icon name={icon} />}
              title={title}
              end={<Icon name="forward" />}
            >
              {state && <small>{state}</small>}
            </Row>
          ))}
        </Rows>
      ))}
      {!conference.type.letterbox && <p class="soft">{t.aboutMoving}</p>}
    </>
  );
}
