import { KomError } from "../../protocol/errors.ts";
import type { Kom } from "../kom.ts";

/**
 * Refuses as for a deleted text, unless the text with this number was created at this time. A
 * server that is restored from a backup gives the numbers of its lost texts to new ones.
 */
export async function requireSameText(kom: Kom, text_no: number, created?: number): Promise<void> {
  if (created === undefined) return;
  const { creation_time } = await kom.call("get-text-stat", { text_no });
  if (creation_time.getTime() !== created) throw KomError.of("no-such-text", text_no);
}
