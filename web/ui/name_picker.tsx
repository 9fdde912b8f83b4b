import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { explain } from "../core/errors.ts";
import { t } from "../core/texts.ts";
import type { FoundName } from "../data/names.ts";
import { Avatar } from "./avatar.tsx";
import { useLookup } from "./hooks.ts";
import { keyOf } from "./keys.ts";

interface NamePickerProps {
  label: string;
  /** What is typed. The caller empties it, or fills in the name, when one is picked. */
  text: { value: string };
  /** Usually `findNames`. */
  find(typed: string, signal: AbortSignal): Promise<FoundName[]>;
  onPick(found: FoundName): void;
  /** What is typed counts without a pick, so Enter submits the form and no match is no error. */
  isOptional?: boolean;
  autofocus?: boolean;
  autocomplete?: string;
  placeholder?: string;
}

/** A field that suggests names. It never picks one by itself: "Kit" may not mean "Kitchen". */
export function NamePicker(props: NamePickerProps): VNode {
  const { label, text, find, onPick, isOptional } = props;
  const id = useId();
  const isOpen = useSignal(false);
  const input = useRef<HTMLInputElement>(null);
  const active = useSignal(-1);
  const lookup = useLookup(isOpen.value ? text.value.trim() : "", find);
  const names = isOpen.value && text.value.trim() ? lookup.value ?? [] : [];
  const isEmpty = isOpen.value && text.value.trim() && lookup.isCurrent && names.length === 0;
  // The attribute alone does nothing for a field that is added to a page.
  useLayoutEffect(() => void (props.autofocus && input.current!.focus()), []);
  useLayoutEffect(() => void (active.value = -1), [lookup.value]);
  useLayoutEffect(() => {
    document.getElementById(`${id}-${active.value}`)?.scrollIntoView({ block: "nearest" });
  }, [active.value]);

  function pick(found: FoundName): void {
    isOpen.value = false;
    onPick(found);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const key = keyOf(event);
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    const chosen = names[active.value];
    if (event.ctrlKey || event.metaKey) return;
    if (step) {
      isOpen.value = true;
      active.value = Math.max(0, Math.min(active.value + step, names.length - 1));
    } else if (key === "Enter" && chosen) pick(chosen);
    else if (key === "Enter" && !isOptional) active.value = 0;
    else if (key === "Escape" && names.length > 0) isOpen.value = false;
    else return;
    event.preventDefault();
  }

  return (
    <div class="field picker">
      <label for={id}>{label}</label>
      <input
        ref={input}
        id={id}
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={names.length > 0}
        aria-controls={`${id}-list`}
        aria-activedescendant={names[active.value] && `${id}-${active.value}`}
        autocomplete={props.autocomplete ?? "off"}
        autocapitalize="off"
        spellcheck={false}
        autofocus={props.autofocus}
        placeholder={props.placeholder ?? t.typeName}
        value={text.value}
        onInput={({ currentTarget }) => {
          text.value = currentTarget.value;
          // A password manager fills the field without focusing it.
          isOpen.value = currentTarget === document.activeElement;
          active.value = -1;
        }}
        onFocus={() => isOpen.value = !isOptional}
        onBlur={() => isOpen.value = false}
        onKeyDown={onKeyDown}
      />
      <ul
        id={`${id}-list`}
        role="listbox"
        aria-label={t.suggestions}
        hidden={names.length === 0}
        onMouseDown={(event) => event.preventDefault()}
      >
        {names.map((found, index) => (
          <li
            key={found.conf_no}
            id={`${id}-${index}`}
            role="option"
            aria-selected={index === active.value}
            onClick={() => pick(found)}
          >
            <Avatar no={found.conf_no} name={found.name} kind={found.kind} isSmall />
            <span class="grow">{found.name}</span>
            {!isOptional && <small>{t[found.kind]}</small>}
          </li>
        ))}
      </ul>
      {isEmpty && !isOptional && (
        <small role="status">{lookup.error ? explain(lookup.error) : t.noMatches}</small>
      )}
    </div>
  );
}
