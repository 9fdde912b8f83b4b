import type { VNode } from "preact";
import type { NameKind } from "../data/names.ts";

interface AvatarProps {
  no: number;
  name: string;
  kind?: NameKind;
  isSmall?: boolean;
}

/** Initials in a colour of their own: round for a person, and square for a conference. */
export function Avatar({ no, name, kind = "person", isSmall }: AvatarProps): VNode {
  const words = name.replace(/\(.*?\)/g, " ").match(/[\p{L}\d][\p{L}\d']*/gu) ?? ["?"];
  const initials = words.slice(0, 2).map(([first]) => first).join("").toUpperCase();
  return (
    <span
      class={`avatar avatar-${kind} ${isSmall ? "is-small" : ""}`}
      style={{ "--hue": no * 137 % 360 }}
      data-initials={initials}
      aria-hidden="true"
    />
  );
}
