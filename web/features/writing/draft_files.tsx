// A draft's photos and files: picking, pasting and dropping them, and their list.

import { type Signal, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { explain } from "../../core/errors.ts";
import { formatSize } from "../../core/format.ts";
import { attach, textLimitOf } from "../../data/attaching.ts";
import { type DraftFile, draftsOf, type OpenDraft } from "../../data/drafts.ts";
import { blobOf, sizeOf } from "../../data/photo.ts";
import type { User } from "../../data/user.ts";
import { useBlobUrl } from "../../text/picture.tsx";
import { isolated } from "../../text/summary.ts";
import { Button } from "../../ui/button.tsx";
import { Icon } from "../../ui/icon.tsx";
import { toast } from "../../ui/toasts.tsx";
import { t } from "./texts.ts";

export interface Attaching {
  add(files: Iterable<File>): void;
  /** How many are being made ready. */
  waiting: Signal<number>;
  /** Why some of the latest were not added. */
  refusals: Signal<string[]>;
  /** Waits for those, and says whether all of them were added. */
  finish(): Promise<boolean>;
}

/** Takes the files that are pasted or dropped anywhere on the page, in the order that they come. */
export function useAttaching(user: User, draft: OpenDraft): Attaching {
  const waiting = useSignal(0);
  const refusals = useSignal<string[]>([]);
  const isShown = useRef(true);
  const attaching = useMemo((): Attaching => {
    let last = Promise.resolve();
    function refuse(file: File, error: unknown): void {
      refusals.value = [...refusals.peek(), `${t.notAdded(isolated(file.name))} ${explain(error)}`];
      if (!isShown.current) toast(refusals.peek().join(" "), { kind: "error" });
    }
    return {
      waiting,
      refusals,
      add(files): void {
        if (waiting.peek() === 0) refusals.value = [];
        for (const file of files) {
          waiting.value++;
          last = last.then(() => attach(user, draft, file)).catch((error) => refuse(file, error))
            .then(() => void waiting.value--);
        }
      },
      async finish(): Promise<boolean> {
        while (waiting.peek() > 0) await last;
        return refusals.peek().length === 0;
      },
    };
  }, [draft]);

  useEffect(() => {
    // So that it is known if the network goes before a file is picked.
    textLimitOf(user).catch(() => {});
    const leaving = new AbortController();
    function take(event: Event, data: DataTransfer | null): void {
      if (!data?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type !== "dragover") attaching.add(data.files);
    }
    for (const name of ["dragover", "drop"] as const) {
      addEventListener(name, (event) => take(event, event.dataTransfer), leaving);
    }
    document.addEventListener("paste", (event) => {
      const data = event.clipboardData;
      // Word processors and spreadsheets copy a picture of the words along with them.
      if (!data?.getData("text/html") || !data.getData("text/plain")) take(event, data);
    }, leaving);
    return () => {
      isShown.current = false;
      leaving.abort();
    };
  }, [attaching]);
  return attaching;
}

function Picker(
  { attaching, accept }: { attaching: Attaching; accept?: string },
): VNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <input
        ref={input}
        type="file"
        accept={accept}
        multiple
        hidden
        onChange={({ currentTarget }) => {
          attaching.add([...currentTarget.files!]);
          currentTarget.value = "";
        }}
      />
      <Button
        icon={accept ? "camera" : "file"}
        label={accept ? t.addPhoto : t.addFile}
        onClick={() => input.current!.click()}
      />
    </>
  );
}

/** A phone offers its camera and its pictures only when it is asked for nothing else. */
export function FileButtons({ attaching }: { attaching: Attaching }): VNode {
  return (
    <>
      <Picker attaching={attaching} accept="image/*" />
      <Picker attaching={attaching} />
    </>
  );
}

function FileRow(
  { file, place, remove }: { file: DraftFile; place: number; remove(): void },
): VNode {
  const name = file.name === undefined ? t.photo(place) : isolated(file.name);
  const url = useBlobUrl(useMemo(() => file.name === undefined ? blobOf(file) : undefined, [file]));
  return (
    <li class="line">
      {url ? <img src={url} alt={name} /> : <Icon name="file" />}
      <span class="grow">
        {!url && <b>{name}</b>} <small>{formatSize(sizeOf(file))}</small>
      </span>
      <Button kind="quiet" icon="close" label={t.remove(name)} onClick={remove} />
    </li>
  );
}

export function DraftFiles(
  { user, draft, attaching }: { user: User; draft: OpenDraft; attaching: Attaching },
): VNode | null {
  const fileIds = draft.value?.fileIds ?? [];
  const waiting = attaching.waiting.value;
  const refusals = attaching.refusals.value;
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => {
    if (waiting + refusals.length > 0) {
      list.current?.lastElementChild?.scrollIntoView({ block: "nearest" });
    }
  }, [waiting, refusals]);
  if (fileIds.length + waiting + refusals.length === 0) return null;
  return (
    <ul ref={list} class="draft-files" aria-label={t.files}>
      {fileIds.map((id, at) => {
        const file = draftsOf(user).files.get(id);
        return file &&
          <FileRow key={id} file={file} place={at + 1} remove={() => draft.removeFile(id)} />;
      })}
      {refusals.map((refusal, at) => (
        <li key={at}>
          <small class="problem" role="alert">{refusal}</small>
        </li>
      ))}
      {waiting > 0 && (
        <li>
          <small role="status">{t.preparing(waiting)}</small>
        </li>
      )}
    </ul>
  );
}
