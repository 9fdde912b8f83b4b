import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { PlainError } from "../core/errors.ts";
import { translate } from "../core/language.ts";
import { markNamesOf, nameMarkType } from "../data/mark_names.ts";
import { marksOf, USUAL_TYPE } from "../data/marks.ts";
import { Choices } from "../ui/choices.tsx";
import { useFirstFocus } from "../ui/first_focus.ts";
import { Field, Form } from "../ui/form.tsx";
import type { TextFormProps } from "./actions.tsx";
import { markTypeName } from "./mark_type.tsx";

const t = translate({
  en: {
    mark: "Mark",
    type: "Type of mark",
    newType: "A new type",
    name: "Name",
    needsName: "Give the type a name.",
    noneLeft: "All 256 types are in use.",
  },
  sv: {
    mark: "Markera",
    type: "Markeringstyp",
    newType: "En ny typ",
    name: "Namn",
    needsName: "Ge typen ett namn.",
    noneLeft: "Alla 256 typer används.",
  },
});

const NEW = -1;

export function MarkForm({ user, text, close }: TextFormProps): VNode {
  const marks = marksOf(user);
  const inUse = [...marks.types.value?.values() ?? [], ...markNamesOf(user).value.keys()];
  const types = [...new Set([USUAL_TYPE, ...inUse.sort((a, b) => a - b)])];
  const chosen = useSignal(marks.types.peek()?.get(text.text_no) ?? USUAL_TYPE);
  const name = useSignal("");
  useFirstFocus(":checked");

  function newType(): number {
    const wanted = name.value.trim();
    if (!wanted) throw new PlainError(t.needsName);
    const same = types.find((it) => markTypeName(user, it).toLowerCase() === wanted.toLowerCase());
    if (same !== undefined) return same;
    const free = [...Array(256).keys()].filter((type) => !types.includes(type));
    if (free.length === 0) throw new PlainError(t.noneLeft);
    // At random, since two devices with no network would both take the lowest.
    const type = free[Math.floor(Math.random() * free.length)];
    nameMarkType(user, type, wanted);
    return type;
  }

  function submit(): void {
    marks.set(text, chosen.value === NEW ? newType() : chosen.value);
    close();
  }

  return (
    <Form action={t.mark} onSubmit={submit}>
      <Choices
        label={t.type}
        value={chosen}
        choices={[...types, NEW].map((it) => [it, it === NEW ? t.newType : markTypeName(user, it)])}
      />
      {chosen.value === NEW && (
        <Field label={t.name} value={name} maxLength={40} autocomplete="off" required />
      )}
    </Form>
  );
}
