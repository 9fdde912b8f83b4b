import type { VNode } from "preact";
import { useMemo, useRef } from "preact/hooks";
import type { Drafts, OpenDraft } from "../../data/drafts.ts";
import { blobOf, fitPhoto, USUAL_TEXT_LIMIT } from "../../data/photo.ts";
import { useBlobUrl } from "../../text/picture.tsx";
import { Button } from "../../ui/button.tsx";
import { useAction } from "../../ui/hooks.ts";
import { t } from "./texts.ts";

interface PhotoProps {
  drafts: Drafts;
  draft: OpenDraft;
}

/** A phone offers its camera as well as its pictures. */
export function PhotoButton({ draft }: Pick<PhotoProps, "draft">): VNode {
  const input = useRef<HTMLInputElement>(null);
  const add = useAction(async () => {
    const file = input.current!.files?.[0];
    input.current!.value = "";
    const photo = file && await fitPhoto(file, USUAL_TEXT_LIMIT);
    if (!photo || !draft.value) return;
    draft.value.fileIds?.forEach((fileId) => draft.removeFile(fileId));
    draft.addFile({ contentType: "image/jpeg", base64: photo });
  });
  return (
    <>
      <input ref={input} type="file" accept="image/*" hidden onChange={() => add.run()} />
      <Button
        icon="camera"
        label={t.addPhoto}
        isBusy={add.isBusy.value}
        onClick={() => input.current!.click()}
      />
    </>
  );
}

export function PhotoPreview({ drafts, draft }: PhotoProps): VNode | null {
  const fileId = draft.value?.fileIds?.[0] ?? "";
  const photo = drafts.files.get(fileId)?.base64;
  const url = useBlobUrl(useMemo(() => photo ? blobOf(photo) : undefined, [photo]));
  if (!url) return null;
  return (
    <div class="draft-photo line">
      <img src={url} alt={t.photo} />
      <small class="grow">{draft.value?.body?.trim() && t.photoFollows}</small>
      <Button
        kind="quiet"
        icon="close"
        label={t.removePhoto}
        onClick={() => draft.removeFile(fileId)}
      />
    </div>
  );
}
