import type { VNode } from "preact";
import { explain } from "../core/errors.ts";
import type { User } from "../data/user.ts";
import { useText } from "../ui/hooks.ts";
import { Spinner } from "../ui/states.tsx";
import { Content } from "./content.tsx";
import { TextFiles } from "./text_files.tsx";

/** The body and the photos of the text that presents a person or a conference. */
export function Presentation({ user, textNo }: { user: User; textNo: number }): VNode {
  const { value, error } = useText(user, textNo);
  if (!value.value) return error.value ? <p class="soft">{explain(error.value)}</p> : <Spinner />;
  return (
    <div class="stack">
      <Content user={user} text={value.value} />
      <TextFiles user={user} text={value.value} />
    </div>
  );
}
