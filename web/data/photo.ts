import { PlainError } from "../core/errors.ts";
import type { DraftFile } from "./drafts.ts";
import { t } from "./words.ts";

/** Left for the subject. */
const MARGIN = 512;

const LONGEST_SIDE = 1600;
const SHORTEST_SIDE = 32;
const QUALITY = 0.72;

/** How large a file may be in a text of `limit` bytes. */
export const roomIn = (limit: number): number => Math.max(limit - MARGIN, 0);

export const sizeOf = ({ base64 }: DraftFile): number =>
  Math.floor(base64.length * 0.75) - base64.slice(-2).replace(/[^=]/g, "").length;

export const blobOf = ({ base64, contentType: type }: DraftFile): Blob =>
  new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], { type });

function encode(image: ImageBitmap, side: number): string {
  const scale = side / Math.max(image.width, image.height);
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(image.width * scale));
  canvas.height = Math.max(1, Math.round(image.height * scale));
  const context = canvas.getContext("2d")!;
  // JPEG has no transparency, and would show it as black.
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/jpeg", QUALITY).split(",")[1];
}

/**
 * A JPEG in base64 that fits in a text of `limit` bytes. It is always drawn anew, which also leaves
 * out where and with what camera it was taken.
 */
export async function fitPhoto(file: Blob, limit: number): Promise<string> {
  const image = await createImageBitmap(file).catch(() => {
    throw new PlainError(t.notAPhoto);
  });
  try {
    let side = Math.min(Math.max(image.width, image.height), LONGEST_SIDE);
    do {
      const photo = encode(image, side);
      const share = roomIn(limit) / (photo.length * 0.75);
      if (share >= 1) return photo;
      side *= Math.min(Math.sqrt(share), 0.9);
    } while (side >= SHORTEST_SIDE);
    throw new PlainError(t.photoTooLarge);
  } finally {
    image.close();
  }
}
