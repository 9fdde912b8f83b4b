import type { VNode } from "preact";
import type { User } from "../core/user.ts";
import { useResource } from "../ui/hooks.ts";
import { Loaded } from "../ui/states.tsx";
import { Linked } from "./linked.tsx";

/** The body of the text that presents a person or a conference. */
export function Presentation({ user, textNo }: { user: User; textNo: number }): VNode {
  const text = useResource(
    user,
    ["presentation", textNo],
    () => user.session.readText({ text_no: textNo }),
  );
  return (
    <Loaded resource={text}>
      {({ body }) => (
        <div class="prose">
          <Linked text={body ?? ""} />
        </div>
      )}
    </Loaded>
  );
}
