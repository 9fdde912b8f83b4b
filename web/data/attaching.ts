// Makes what a member picks, pastes or drops into a part of a draft.

import { PlainError } from "../core/errors.ts";
import { formatSize } from "../core/format.ts";
import { translate } from "../core/language.ts";
import type { DraftFile, OpenDraft } from "./drafts.ts";
import { networkOf } from "./network.ts";
import { fitPhoto, roomIn } from "./photo.ts";
import { deviceSetting } from "./settings.ts";
import type { User } from "./user.ts";
import { t as words } from "./words.ts";

const t = translate({
  en: {
    tooMany: (most: number): string => `A text takes at most ${most} photos and files.`,
    unreadable: "It cannot be read. A folder must be packed as one file first.",
    tooLate: "The draft has been sent or discarded.",
  },
  sv: {
    tooMany: (most) => `Ett inlägg kan ha högst ${most} foton och filer.`,
    unreadable: "Den går inte att läsa. En mapp måste först packas till en fil.",
    tooLate: "Utkastet har skickats eller kastats.",
  },
});

/** lyskomd allows a text 32 footnotes by default, and some are left for words. */
export const MOST_FILES = 20;

/** What lyskomd takes in one text unless it is set otherwise. */
const USUAL_LIMIT = 131_072;

const lastLimit = deviceSetting<number>("textLimit");

/** How many bytes the server takes in a text. With no network, what it took when last asked. */
export async function textLimitOf(user: User): Promise<number> {
  return await networkOf(user).freshOrStored(async (options) => {
    const { text_length } = await user.session.readServerLimits({}, options);
    lastLimit.set(user, text_length);
    return text_length;
  }, lastLimit.get(user) ?? USUAL_LIMIT);
}

/** What comes before each frame of an animated GIF. */
// deno-lint-ignore no-control-regex
const GIF_FRAME = /!\xf9\x04.{4}\0[,!]/gs;

/** A camera's file says where it was taken, so it is never sent as it is, whatever its type. */
const isPhoto = ({ type, name }: File): boolean =>
  /^image\/(?!svg)/.test(type) || /\.(jpe?g|hei[cf])$/i.test(name);

/** The file's bytes, one to a character. */
async function bytesOf(file: Blob): Promise<string> {
  const buffer = await file.arrayBuffer().catch(() => {
    throw new PlainError(t.unreadable);
  });
  return Array.from(new Uint8Array(buffer), (byte) => String.fromCharCode(byte)).join("");
}

async function prepare(file: File, limit: number): Promise<DraftFile> {
  const { name, size, type } = file;
  const room = roomIn(limit);
  // A second frame starts within this much, in any GIF of a usual size.
  const gif = type === "image/gif" ? await bytesOf(file.slice(0, Math.max(room, 2e6))) : "";
  const staysGif = gif.startsWith("GIF8") && (size <= room || gif.match(GIF_FRAME)?.[1]);
  if (isPhoto(file) && !staysGif) {
    return { contentType: "image/jpeg", base64: await fitPhoto(file, limit) };
  }
  if (size > room) throw new PlainError(words.tooLarge(formatSize(size), formatSize(room)));
  if (staysGif) return { contentType: type, base64: btoa(gif) };
  // The gateway would store a text type as words, in UTF-8, and not as the bytes that it is.
  const isKept = /^(?!text\/|x-kom\/)\w[\w.+-]*\/\w[\w.+-]*$/.test(type);
  const contentType = isKept ? type : "application/octet-stream";
  return { contentType, name: name.normalize(), base64: btoa(await bytesOf(file)) };
}

/** Adds a file to a draft. Throws if it cannot be sent. */
export async function attach(user: User, draft: OpenDraft, file: File): Promise<void> {
  const prepared = await prepare(file, await textLimitOf(user));
  if (!draft.value) throw new PlainError(t.tooLate);
  if ((draft.value.fileIds?.length ?? 0) >= MOST_FILES) throw new PlainError(t.tooMany(MOST_FILES));
  draft.addFile(prepared);
}
