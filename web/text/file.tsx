import type { VNode } from "preact";
import { formatSize } from "../core/format.ts";
import { factsOf, fetchContent } from "../data/content.ts";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { useAction, useFetched } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { mediaTypeOf } from "./summary.ts";
import { t } from "./texts.ts";

const KEEP_DOWNLOAD_MS = 60_000;

/** A text as a file to save, by its name and size. */
export function File({ user, text }: { user: User; text: Text }): VNode {
  const { text_no } = text;
  const facts = useFetched(text_no, () => factsOf(user, text_no)).value.value;
  const name = text.file_name ?? facts?.name ?? `text-${text_no}`;
  const save = useAction(async () => {
    const href = URL.createObjectURL(await fetchContent(user, text_no, "application/octet-stream"));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  });
  return (
    <button
      type="button"
      class="file"
      aria-busy={save.isBusy.value}
      onClick={() => save.run()}
    >
      <Icon name="file" />
      <span class="grow">
        <b>{name}</b>
        <small>{facts && `${formatSize(facts.size)} · `}{mediaTypeOf(text)}</small>
      </span>
      <span class="file-action">{t.saveFile}</span>
    </button>
  );
}
