import type { VNode } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { useBlobUrl } from "../../text/picture.tsx";
import { Button } from "../../ui/button.tsx";
import { useAction } from "../../ui/hooks.ts";
import type { Drafts, OpenDraft } from "./drafts.ts";
import { blobOf, fitPhoto, USUAL_TEXT_LIMIT } from "./photo.ts";
import { t } from "./texts.ts";

interface PhotoProps {
  drafts: Drafts;
  draft: OpenDraft;
}

/** A phone offers its camera as well as its pictures. */
export function PhotoButton({ drafts, draft }: PhotoProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  const add = useAction(async () => {
    const file = input.current!.files?.[0];
    input.current!.value = "";
    const photo = file && await fitPhoto(file, USUAL_TEXT_LIMIT);
    if (!photo || !draft.value) return;
    draft.change();
    drafts.setPhoto(draft.id, photo);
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
  const photo = drafts.photo(draft.id);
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
        onClick={() => drafts.setPhoto(draft.id, undefined)}
      />
    </div>
  );
}
