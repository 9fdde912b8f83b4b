import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { isAsWritten } from "./as_written.ts";
import { Attachment, SiblingPictures } from "./attachments.tsx";
import { Body } from "./body.tsx";
import { File } from "./file.tsx";
import type { MailPictures } from "./html_body.tsx";
import { isImage } from "./images.ts";
import { Picture } from "./picture.tsx";

/** A text's body, whatever its type, and its attachments. */
export function Content({ user, text }: { user: User; text: Text }): VNode {
  const { text_no, body, attachments = [], attachment_to } = text;
  const pictures = useMemo((): MailPictures => ({ places: signal([]), urls: signal({}) }), [
    text_no,
  ]);
  const mail = { user, pictures };
  return (
    <div class="text-content">
      {isImage(text)
        ? <Picture user={user} text={text} />
        : typeof body !== "string"
        ? <File user={user} text={text} />
        : <Body text={text} asWritten={isAsWritten(user, text)} pictures={pictures} />}
      {attachments.map((textNo) => <Attachment key={textNo} {...mail} textNo={textNo} />)}
      {attachment_to && pictures.places.value.length > 0 && (
        <SiblingPictures {...mail} mailNo={attachment_to} />
      )}
    </div>
  );
}
