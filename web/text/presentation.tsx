import type { VNode } from "preact";
import { explain } from "../core/errors.ts";
import type { User } from "../core/user.ts";
import { useResource } from "../ui/hooks.ts";
import { Spinner } from "../ui/states.tsx";
import { Content } from "./content.tsx";

/** The body of the text that presents a person or a conference. */
export function Presentation({ user, textNo }: { user: User; textNo: number }): VNode {
  const { value, error } = useResource(
    user,
    ["presentation", textNo],
    () => user.session.readText({ text_no: textNo }),
  );
  if (value.value) return <Content user={user} text={value.value} />;
  return error.value ? <p class="soft">{explain(error.value)}</p> : <Spinner />;
}
