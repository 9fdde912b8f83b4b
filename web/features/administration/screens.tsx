// The administrator's screens, as one script that is loaded when the first of them is opened.

import type { ComponentType } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { paths } from "../../core/paths.ts";
import { renewRights, rightsOf } from "../../data/rights.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { InvitationsScreen } from "./invitations.tsx";
import { MemberScreen } from "./member.tsx";
import { MembersScreen, NewMemberScreen } from "./members.tsx";
import { MessageScreen } from "./message.tsx";
import { OverviewScreen } from "./overview.tsx";
import { PasswordLinkScreen } from "./password_link.tsx";
import { StartConferencesScreen } from "./start_conferences.tsx";
import { t } from "./texts.ts";

type Screen = ComponentType<ScreenProps>;

function framed(title: string, back: string, Content: Screen): Screen {
  return (props) => {
    useLayoutEffect(() => void renewRights(props.user), []);
    return (
      <Page title={title} back={back}>
        <Loaded resource={rightsOf(props.user)}>
          {({ isAdministrator }) =>
            isAdministrator
              ? <Content {...props} />
              : <Empty icon="lock" title={t.onlyAdministrators} />}
        </Loaded>
      </Page>
    );
  };
}

const { administration, accounts: members } = paths;

export const Overview: Screen = framed(t.administration, paths.account, OverviewScreen);
export const Invitations: Screen = framed(t.invitations, administration, InvitationsScreen);
export const Members: Screen = framed(t.members, administration, MembersScreen);
export const NewMember: Screen = framed(t.createMember, members, NewMemberScreen);
export const Member: Screen = framed(t.member, members, MemberScreen);
export const PasswordLink: Screen = framed(t.passwordLink, members, PasswordLinkScreen);
export const MessageOfTheDay: Screen = framed(t.message, administration, MessageScreen);
export const StartConferences: Screen = framed(
  t.startConferences,
  administration,
  StartConferencesScreen,
);
