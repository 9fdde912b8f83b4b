import type { Signal } from "@preact/signals";
import type { VNode } from "preact";
import { useId } from "preact/hooks";

interface SelectProps<Value> {
  label: string;
  value: Signal<Value>;
  options: (readonly [value: Value, label: string])[];
}

export function Select<Value extends string>({ label, value, options }: SelectProps<Value>): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value.value}
        onChange={({ currentTarget }) => value.value = currentTarget.value as Value}
      >
        {options.map(([option, text]) => <option key={option} value={option}>{text}</option>)}
      </select>
    </div>
  );
}
