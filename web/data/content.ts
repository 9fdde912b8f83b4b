// A text's bytes. They are fetched and not linked to, so that the connection id is in no address.

import { hasErrorName } from "../core/errors.ts";
import { UnavailableError } from "../sdk.ts";
import type { User } from "./user.ts";

/** Content that has stopped coming for this long is given up, so that it can be tried again. */
const SILENCE_MS = 20_000;

export interface FileFacts {
  size: number;
  name?: string;
}

/** A text's content, as a blob of a type that the caller chooses. */
export async function fetchContent(user: User, text_no: number, type: string): Promise<Blob> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  user.signal.addEventListener("abort", stop, stopping);
  try {
    const reader = (await user.session.readBody({ text_no }, { signal: stopping.signal })).body!
      .getReader();
    const pieces: BlobPart[] = [];
    while (true) {
      const timer = setTimeout(stop, SILENCE_MS);
      const { value } = await reader.read().finally(() => clearTimeout(timer)).catch((cause) => {
        user.signal.throwIfAborted();
        throw new UnavailableError("The content was cut off.", { cause });
      });
      if (!value) return new Blob(pieces, { type });
      pieces.push(value);
    }
  } finally {
    stop();
  }
}

function nameIn(disposition: string): string | undefined {
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="?([^";]+)/.exec(disposition)?.[1];
}

/** No status has the content's size, but the reply to a request for its first byte does. */
export async function factsOf({ session }: User, text_no: number): Promise<FileFacts> {
  try {
    const reply = await session.readBody({ text_no }, { headers: { range: "bytes=0-0" } });
    const { size } = await reply.blob();
    return {
      size: Number(reply.headers.get("content-range")?.split("/")[1] ?? size),
      name: nameIn(reply.headers.get("content-disposition") ?? ""),
    };
  } catch (error) {
    if (hasErrorName(error, "bad-range")) return { size: 0 };
    throw error;
  }
}
