import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { findNames, type NameKind } from "../data/names.ts";
import type { User } from "../data/user.ts";
import type { ConferenceName } from "../sdk.ts";
import { NamePicker } from "./name_picker.tsx";

interface ConferenceFieldProps {
  user: User;
  label: string;
  /** Empty until a name is picked, and again as soon as that name is edited. */
  picked: Signal<ConferenceName | undefined>;
  kinds?: NameKind[];
  /** A conference that is not suggested. */
  except?: number;
}

/** A form's field for one conference or person. */
export function ConferenceField(
  { user, label, picked, kinds = ["conference"], except }: ConferenceFieldProps,
): VNode {
  const typed = useSignal("");
  const text = {
    get value(): string {
      return picked.value?.name ?? typed.value;
    },
    set value(text: string) {
      typed.value = text;
      picked.value = undefined;
    },
  };
  return (
    <NamePicker
      label={label}
      text={text}
      find={async (typed, signal) =>
        (await findNames(user, typed, kinds, { signal })).filter((it) => it.conf_no !== except)}
      onPick={({ conf_no, name }) => picked.value = { conf_no, name }}
    />
  );
}
