// A mail's attachments. Each is a text of its own.

import type { VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { isTemporary } from "../core/errors.ts";
import type { User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { useText } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { Failure } from "../ui/states.tsx";
import { File } from "./file.tsx";
import type { MailPictures } from "./html_body.tsx";
import { imagesOf, isImage } from "./images.ts";
import { Picture, useBlobUrl } from "./picture.tsx";
import { t } from "./texts.ts";

interface MailProps {
  user: User;
  pictures: MailPictures;
}

/** Fetches a picture that has a place in the mail. Here it shows only if it cannot show there. */
function PlacedPicture({ user, pictures, text }: MailProps & { text: Text }): VNode | null {
  const image = useMemo(() => imagesOf(user).of(text), [text.text_no, text.creation_time]);
  const fetched = image.value.value;
  const url = useBlobUrl(fetched?.size && fetched.blob);
  useEffect(() => void imagesOf(user).fetch(image), [image]);
  useEffect(() => {
    if (!url) return;
    const { urls } = pictures;
    urls.value = { ...urls.value, [text.content_id!]: url };
    return () => void (urls.value = { ...urls.value, [text.content_id!]: undefined });
  }, [url]);
  return image.error.value || fetched && !fetched.size ? <Picture user={user} text={text} /> : null;
}

interface AttachmentProps extends MailProps {
  textNo: number;
  /** Shows nothing unless it is a picture that has a place in the mail. */
  onlyIfPlaced?: boolean;
}

export function Attachment({ textNo, onlyIfPlaced, ...mail }: AttachmentProps): VNode | null {
  const { user, pictures } = mail;
  const { value: { value: text }, error, reload } = useText(user, textNo);
  if (text?.content_id && isImage(text) && pictures.places.value.includes(text.content_id)) {
    return <PlacedPicture {...mail} text={text} />;
  }
  if (onlyIfPlaced) return null;
  if (text && isImage(text)) return <Picture user={user} text={text} />;
  if (text) return <File user={user} text={text} />;
  if (isTemporary(error.value)) return <Failure error={error.value} retry={reload} />;
  return (
    <div class="file">
      <Icon name="file" />
      <small>{error.value ? t.attachmentMissing(textNo) : t.text(textNo)}</small>
    </div>
  );
}

/** For HTML that is itself an attachment: its pictures are attached to the same mail. */
export function SiblingPictures({ mailNo, ...mail }: MailProps & { mailNo: number }): VNode {
  const siblings = useText(mail.user, mailNo).value.value?.attachments ?? [];
  return <>{siblings.map((no) => <Attachment key={no} {...mail} textNo={no} onlyIfPlaced />)}</>;
}
