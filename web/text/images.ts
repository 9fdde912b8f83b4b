// The pictures that are on the screen, or are about to be. They are kept only in memory.

import { coalesced, Resource } from "../core/loading.ts";
import { fetchContent } from "../data/content.ts";
import { perUser, type User } from "../data/user.ts";
import type { Text } from "../sdk.ts";
import { mediaTypeOf } from "./summary.ts";

/** Types that can hold no script. SVG can, and as a blob it would run as this page. */
const IMAGE_TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/avif"];

/** More than a text can have by default, so that fetching ahead drops none that is shown. */
const MOST_FETCHED_AHEAD = 40;
const MOST_KEPT = 2 * MOST_FETCHED_AHEAD;

export const isImage = (text: Text): boolean => IMAGE_TYPES.includes(mediaTypeOf(text));

export interface FetchedImage {
  blob: Blob;
  /** Absent if the browser cannot show it. */
  size?: { width: number; height: number };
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
  readonly #kept = new Map<string, Resource<FetchedImage>>();
  readonly #fetching = new WeakMap<Resource<FetchedImage>, Promise<void>>();
  #wanted: Text[] = [];

  constructor(private readonly user: User) {}

  /** The image as far as it has come. This fetches nothing. */
  of(text: Text): Resource<FetchedImage> {
    // A restored database may give the number to another text.
    const key = `${text.text_no} ${text.creation_time}`;
    const image = this.#kept.get(key) ?? new Resource(() => fetchImage(this.user, text));
    this.#kept.delete(key);
    this.#kept.set(key, image);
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
    this.#wanted = texts.filter(isImage).slice(0, MOST_FETCHED_AHEAD);
    this.#fetchWanted();
  }

  readonly #fetchWanted = coalesced(async () => {
    while (this.#wanted.length > 0) await this.fetch(this.of(this.#wanted.shift()!));
  });
}

export const imagesOf = perUser((user) => new Images(user));
