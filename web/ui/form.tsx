import { type Signal, useSignal } from "@preact/signals";
import type { ComponentChildren, InputHTMLAttributes, VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { explain, needsNoNotice } from "../core/errors.ts";
import { outsideLatin1 } from "../core/format.ts";
import { asSent } from "../core/punctuation.ts";
import { t } from "../core/texts.ts";
import { Button } from "./button.tsx";
import { useAction } from "./hooks.ts";
import { Icon } from "./icon.tsx";
import { Notice } from "./states.tsx";

interface FormProps {
  /** What it throws is shown above the button. Throw a `PlainError` for words of your own. */
  onSubmit(): unknown;
  /** The label of the button. */
  action: string;
  isDangerous?: boolean;
  children: ComponentChildren;
}

export function Form({ onSubmit, action, isDangerous, children }: FormProps): VNode {
  const failure = useSignal("");
  const submit = useAction(() => {
    failure.value = "";
    return onSubmit();
  }, (error) => failure.value = needsNoNotice(error) ? "" : explain(error));
  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        submit.run();
      }}
    >
      {children}
      {failure.value && <Notice kind="error">{failure.value}</Notice>}
      <div class="buttons">
        <Button kind={isDangerous ? "danger" : "primary"} submits isBusy={submit.isBusy.value}>
          {action}
        </Button>
      </div>
    </form>
  );
}

type InputProps = Pick<
  InputHTMLAttributes<HTMLInputElement>,
  "autocomplete" | "autofocus" | "required" | "min" | "max" | "maxLength" | "name" | "placeholder"
>;

interface FieldProps extends InputProps {
  label: string;
  value: Signal<string>;
  type?: "text" | "password" | "number" | "date";
  hint?: string;
  /** Points out, as they are typed, the characters that LysKOM cannot store in such a field. */
  isLatin1?: boolean;
}

export function Field({ label, value, hint, isLatin1, type, ...rest }: FieldProps): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const sent = type === "password" ? value.value : asSent(value.value);
  const unfit = isLatin1 ? outsideLatin1(sent) : [];
  const problem = unfit.length > 0 ? t.cannotStore(unfit) : "";
  useLayoutEffect(() => input.current!.setCustomValidity(problem), [problem]);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...rest}
        ref={input}
        id={id}
        type={type as "text"}
        value={value.value}
        aria-invalid={problem !== ""}
        aria-describedby={problem || hint ? `${id}-hint` : undefined}
        onInput={({ currentTarget }) => value.value = currentTarget.value}
      />
      {(problem || hint) && (
        <small id={`${id}-hint`} class={problem && "problem"} aria-live="polite">
          {problem || hint}
        </small>
      )}
    </div>
  );
}

/** A field with a magnifying glass, whose label is shown inside it. */
export function SearchField(
  { label, value, autofocus }: { label: string; value: Signal<string>; autofocus?: boolean },
): VNode {
  return (
    <div class="search-field">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        autocomplete="off"
        autofocus={autofocus}
        value={value.value}
        onInput={({ currentTarget }) => value.value = currentTarget.value}
      />
    </div>
  );
}

interface CheckboxProps {
  label: string;
  hint?: string;
  checked: boolean;
  onChange(checked: boolean): unknown;
}

export function Checkbox({ label, hint, checked, onChange }: CheckboxProps): VNode {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={checked}
        onChange={({ currentTarget }) => onChange(currentTarget.checked)}
      />
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}
