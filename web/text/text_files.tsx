import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { filesOf, ownFootnotesOf } from "../data/files.ts";
import { isAuthor } from "../data/rights.ts";
import { textsOf } from "../data/texts.ts";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { Button } from "../ui/button.tsx";
import { deleteText } from "./delete_text.ts";
import { File } from "./file.tsx";
import { isImage } from "./images.ts";
import { Picture } from "./picture.tsx";
import { t } from "./texts.ts";

/** The photos and files that follow a text. Their author can delete each by itself. */
export function TextFiles({ user, text }: { user: User; text: Text }): VNode | null {
  const files = filesOf(user, text);
  const footnotes = [text, ...files].flatMap(ownFootnotesOf);
  useEffect(() => {
    if (footnotes.length === 0) return;
    // Until they have come, they are links.
    const need = (): unknown => textsOf(user).need(footnotes).catch(() => {});
    need();
    return user.onStale(need);
  }, [footnotes.join()]);
  if (files.length === 0) return null;
  return (
    <div class="text-files">
      {files.map((file, at) => (
        <div key={file.text_no}>
          {isImage(file) ? <Picture user={user} text={file} /> : <File user={user} text={file} />}
          {isAuthor(user, file) && (
            <Button
              kind="quiet"
              icon="trash"
              label={t.deleteFile(at + 1)}
              onClick={() => deleteText(user, file)}
            />
          )}
        </div>
      ))}
    </div>
  );
}
