import type { VNode } from "preact";
import { formatNumber, fullTime } from "../../core/format.ts";
import { paths } from "../../core/paths.ts";
import { readClubState } from "../../data/administration.ts";
import type { ClubState } from "../../sdk.ts";
import type { ScreenProps } from "../../ui/feature.ts";
import { useResource } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { Group } from "../../ui/page.tsx";
import { Links, Row, Rows } from "../../ui/rows.tsx";
import { Loaded } from "../../ui/states.tsx";
import { t } from "./texts.ts";

/** A nightly backup that is older than this has failed at least once. */
const OLD_BACKUP_MS = 2 * 24 * 3600_000;

/** A busy server always has a few texts on their way into the index. */
const SMALL_BACKLOG = 100;

type Verdict = [state: "well" | "unwell" | "off", words: string];

function ofServer({ server }: ClubState): Verdict {
  const since = fullTime(new Date(server.boot_time));
  return server.db_status === "clean"
    ? ["well", t.runsSince(since)]
    : ["unwell", t.startedFromCopy(since)];
}

function ofIndex({ index }: ClubState): Verdict {
  if (!index) return ["off", t.noIndex];
  if (index.backlog === null) return ["unwell", t.indexIsDown];
  return [
    "well",
    index.backlog > SMALL_BACKLOG ? t.backlog(formatNumber(index.backlog)) : t.indexWorks,
  ];
}

function ofPush({ push }: ClubState): Verdict {
  if (!push) return ["off", t.noPush];
  const { subscriptions, sent, failed } = push;
  // A push service puts a request off now and then, which is no fault.
  return [failed > sent / 2 ? "unwell" : "well", t.pushCounts(subscriptions, sent, failed)];
}

function ofBackup({ backup }: ClubState): Verdict {
  if (!backup) return ["off", t.notOurBackup];
  if (!backup.last) return ["unwell", t.noBackup];
  const taken = new Date(backup.last);
  return [Date.now() - +taken > OLD_BACKUP_MS ? "unwell" : "well", t.lastBackup(fullTime(taken))];
}

const ICONS = { well: "check", unwell: "alert", off: "close" } as const;

function Findings({ state }: { state: ClubState }): VNode {
  const findings: [string, Verdict][] = [
    [t.server, ofServer(state)],
    [t.index, ofIndex(state)],
    [t.push, ofPush(state)],
    [t.backup, ofBackup(state)],
  ];
  return (
    <Rows>
      {findings.map(([title, [kind, words]]) => (
        <Row
          key={title}
          title={title}
          start={
            <span class={`finding is-${kind}`}>
              <Icon name={ICONS[kind]} />
            </span>
          }
        >
          <small class={kind === "unwell" ? "problem" : ""}>
            {kind === "unwell" && `${t.needsAttention} `}
            {words}
          </small>
        </Row>
      ))}
    </Rows>
  );
}

export function OverviewScreen({ user }: ScreenProps): VNode {
  const state = useResource(user, ["state"], () => readClubState(user));
  return (
    <>
      <Links
        links={[
          ["letter", t.invitations, paths.invitations],
          ["people", t.members, paths.accounts],
          ["message", t.message, paths.messageOfTheDay],
          ["conferences", t.startConferences, paths.startConferences],
          ["settings", t.everyConference, paths.everyConference],
          ["trash", t.anyText, paths.anyText],
        ]}
      />
      <Group title={t.state}>
        <Loaded resource={state}>{(state) => <Findings state={state} />}</Loaded>
      </Group>
    </>
  );
}
