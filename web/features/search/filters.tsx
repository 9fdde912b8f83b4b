import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { findNames, type NameKind } from "../../data/names.ts";
import type { User } from "../../data/user.ts";
import { Button } from "../../ui/button.tsx";
import { Checkbox } from "../../ui/form.tsx";
import { useConference } from "../../ui/hooks.ts";
import { NamePicker } from "../../ui/name_picker.tsx";
import type { Criteria } from "./criteria.ts";
import { t } from "./texts.ts";

interface FiltersProps {
  user: User;
  criteria: Criteria;
  onChange(change: Partial<Criteria>): void;
}

const SWITCHES = ["subject", "roots", "marked", "oldest"] as const;

const KINDS: Record<"conf" | "author", NameKind[]> = {
  // A letterbox is a conference too.
  conf: ["conference", "person"],
  author: ["person"],
};

function NameFilter({ user, name, onChange }: FiltersProps & { name: keyof typeof KINDS }): VNode {
  const typed = useSignal("");
  return (
    <NamePicker
      label={t.filters[name]}
      text={typed}
      find={(text, signal) => findNames(user, text, KINDS[name], { signal })}
      onPick={({ conf_no }) => {
        typed.value = "";
        onChange({ [name]: `${conf_no}` });
      }}
    />
  );
}

export function Filters(props: FiltersProps): VNode {
  const { criteria, onChange } = props;
  return (
    <div class="card search-filters">
      <NameFilter {...props} name="conf" />
      <NameFilter {...props} name="author" />
      {(["since", "until"] as const).map((name) => (
        <div key={name} class="field">
          <label for={`search-${name}`}>{t.filters[name]}</label>
          <input
            id={`search-${name}`}
            type="date"
            max="9999-12-31"
            value={criteria[name]}
            onChange={({ currentTarget }) => onChange({ [name]: currentTarget.value })}
          />
        </div>
      ))}
      <div class="search-switches">
        {SWITCHES.map((name) => (
          <Checkbox
            key={name}
            label={t.filters[name]}
            checked={criteria[name] !== ""}
            onChange={(isOn) => onChange({ [name]: isOn ? "1" : "" })}
          />
        ))}
      </div>
    </div>
  );
}

function NameOf({ user, no }: { user: User; no: string }): VNode {
  const conference = useConference(user, Number(no));
  return <>{conference.value.value?.name ?? (conference.error.value ? no : "…")}</>;
}

/** The filters that are in force. A press removes one. */
export function ActiveFilters({ user, criteria, onChange }: FiltersProps): VNode {
  const names = (Object.keys(t.filters) as (keyof typeof t.filters)[])
    .filter((name) => criteria[name]);
  return (
    <div class="wrap search-active">
      {names.map((name) => (
        <Button key={name} icon="close" onClick={() => onChange({ [name]: "" })}>
          <span>
            <span class="for-screen-readers">{`${t.removeFilter} `}</span>
            {t.filters[name]}
            {name in KINDS && (
              <>
                : <NameOf user={user} no={criteria[name]} />
              </>
            )}
            {(name === "since" || name === "until") && ` ${criteria[name]}`}
          </span>
        </Button>
      ))}
    </div>
  );
}
