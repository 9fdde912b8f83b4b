// Content is fetched and not linked to, so that the connection id is never in an address.

import { coalesced, Resource } from "../core/loading.ts";
import { perUser, type User } from "../core/user.ts";
import { type Text, UnavailableError } from "../sdk.ts";
import { mediaTypeOf } from "./summary.ts";

/** Types that can hold no script. SVG can, and as a blob it would run as this page. */
const IMAGE_TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif"];

const MOST_KEPT = 24;
/** Content that has stopped coming for this long is given up, so that it can be tried again. */
const SILENCE_MS = 20_000;

export const isImage = (text: Text): boolean => IMAGE_TYPES.includes(mediaTypeOf(text));

export interface FetchedImage {
  blob: Blob;
  /** Absent if the browser cannot show it. */
  size?: { width: number; height: number };
}

/** A text's content, as a blob of a type that the caller chooses. */
export async function fetchContent(user: User, text_no: number, type: string): Promise<Blob> {
  const silence = new AbortController();
  const signal = AbortSignal.any([user.signal, silence.signal]);
  const reader = (await user.session.readBody({ text_no }, { signal })).body!.getReader();
  const pieces: BlobPart[] = [];
  while (true) {
    const timer = setTimeout(() => silence.abort(), SILENCE_MS);
    const { value } = await reader.read().finally(() => clearTimeout(timer)).catch((cause) => {
      user.signal.throwIfAborted();
      throw new UnavailableError("The content was cut off.", { cause });
    });
    if (!value) return new Blob(pieces, { type });
    pieces.push(value);
  }
}

async function fetchImage(user: User, text: Text): Promise<FetchedImage> {
  const blob = await fetchContent(user, text.text_no, mediaTypeOf(text));
  const bitmap = await createImageBitmap(blob).catch(() => undefined);
  const size = bitmap && { width: bitmap.width, height: bitmap.height };
  bitmap?.close();
  return { blob, size };
}

/** The images that were last shown, and those that are about to be. */
class Images {
  readonly #kept = new Map<number, Resource<FetchedImage>>();
  readonly #fetching = new WeakMap<Resource<FetchedImage>, Promise<void>>();
  #wanted: Text[] = [];

  constructor(private readonly user: User) {}

  /** The image as far as it has come. This fetches nothing. */
  of(text: Text): Resource<FetchedImage> {
    const image = this.#kept.get(text.text_no) ?? new Resource(() => fetchImage(this.user, text));
    this.#kept.delete(text.text_no);
    this.#kept.set(text.text_no, image);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    return image;
  }

  /** Fetches an image, unless it is here or on its way. */
  fetch(image: Resource<FetchedImage>): Promise<void> {
    if (!this.#fetching.has(image) || image.error.peek()) {
      image.error.value = undefined;
      this.#fetching.set(image, image.reload());
    }
    return this.#fetching.get(image)!;
  }

  /** Fetches the images among these texts one by one, so that a slow link brings the first first. */
  fetchInOrder(texts: Text[]): void {
    this.#wanted = texts.filter(isImage);
    this.#fetchWanted();
  }

  readonly #fetchWanted = coalesced(async () => {
    while (this.#wanted.length > 0) await this.fetch(this.of(this.#wanted.shift()!));
  });
}

export const imagesOf = perUser((user) => new Images(user));
