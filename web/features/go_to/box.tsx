import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { explain } from "../../core/errors.ts";
import { t as common } from "../../core/texts.ts";
import { findNames } from "../../data/names.ts";
import type { User } from "../../data/user.ts";
import { closeDialog } from "../../ui/dialogs.tsx";
import { useLookup } from "../../ui/hooks.ts";
import { Icon } from "../../ui/icon.tsx";
import { keyLabel, keyOf } from "../../ui/keys.ts";
import { reportError } from "../../ui/toasts.tsx";
import { searchFor, type Target, targetOf, targetsOnDevice } from "./targets.ts";
import { t } from "./texts.ts";

function choose({ run }: Target): void {
  closeDialog();
  Promise.resolve().then(run).catch(reportError);
}

/** The server's names come after the device's, so a late answer never moves the chosen row. */
export function GoToBox({ user, text }: { user: User; text: Signal<string> }): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const active = useSignal(0);
  /** Enter was pressed before there was anything to choose. */
  const isEntered = useSignal(false);
  const typed = text.value.trim();
  const lookup = useLookup(
    typed,
    (typed, signal) => findNames(user, typed, ["conference", "person"], { signal }),
  );
  const fromServer = typed && lookup.isCurrent
    ? [...lookup.value?.map(targetOf) ?? [], searchFor(typed)]
    : [];
  const all = [...targetsOnDevice(user, typed), ...fromServer];
  const targets = [...new Map(all.map((target) => [target.id, target])).values()];
  const chosen = targets[active.value];
  useLayoutEffect(() => input.current!.focus(), []);
  useLayoutEffect(() => {
    document.getElementById(`${id}-${active.value}`)?.scrollIntoView({ block: "nearest" });
  }, [active.value]);
  useLayoutEffect(() => {
    if (isEntered.value && chosen) choose(chosen);
  }, [isEntered.value && chosen?.id]);

  function onKeyDown(event: KeyboardEvent): void {
    const key = keyOf(event);
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (step) active.value = Math.max(0, Math.min(active.value + step, targets.length - 1));
    else if (key === "Enter") isEntered.value = true;
    else return;
    event.preventDefault();
  }

  return (
    <div class="field picker go-to">
      <input
        ref={input}
        role="combobox"
        aria-label={t.label}
        placeholder={t.label}
        aria-autocomplete="list"
        aria-expanded={targets.length > 0}
        aria-controls={id}
        aria-activedescendant={chosen && `${id}-${active.value}`}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={text.value}
        onInput={({ currentTarget }) => {
          text.value = currentTarget.value;
          active.value = 0;
          isEntered.value = false;
        }}
        onKeyDown={onKeyDown}
      />
      <ul id={id} role="listbox" aria-label={common.suggestions} hidden={targets.length === 0}>
        {targets.map((target, index) => (
          <li
            key={target.id}
            id={`${id}-${index}`}
            role="option"
            aria-selected={target === chosen}
            onClick={() => choose(target)}
          >
            <Icon name={target.icon} />
            <span class="grow">{target.label}</span>
            {target.key ? <kbd>{keyLabel(target.key)}</kbd> : <small>{target.note}</small>}
          </li>
        ))}
      </ul>
      {lookup.error !== undefined && <small role="status">{explain(lookup.error)}</small>}
    </div>
  );
}
