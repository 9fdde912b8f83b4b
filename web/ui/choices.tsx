import type { Signal } from "@preact/signals";
import type { VNode } from "preact";
import { useId } from "preact/hooks";

interface ChoicesProps<Value> {
  label: string;
  /** The screen's title usually says the same. */
  showsLabel?: boolean;
  value: Signal<Value>;
  choices: [value: Value, label: string, hint?: string][];
}

/** Radio buttons. */
export function Choices<Value>({ label, showsLabel, value, choices }: ChoicesProps<Value>): VNode {
  const id = useId();
  return (
    <div class="choices" role="radiogroup" aria-label={label}>
      {showsLabel && <b>{label}</b>}
      {choices.map(([choice, text, hint]) => (
        <label key={choice} class="checkbox">
          <input
            type="radio"
            name={id}
            checked={value.value === choice}
            onChange={() => value.value = choice}
          />
          <span>
            {text}
            {hint && <small>{hint}</small>}
          </span>
        </label>
      ))}
    </div>
  );
}
