import { isRefusal, KomError, nullIf } from "../../protocol/errors.ts";
import { PartlyDoneError } from "../errors.ts";
import type { Kom } from "../kom.ts";
import { groupMiscInfo, RECIPIENT_TYPES } from "./misc_info.ts";
import type { LinkKind, RecipientKind } from "../../api/shapes/texts.ts";

/** `text_no` as a comment or footnote to `parent`. */
export interface LinkKey {
  text_no: number;
  parent: number;
}

/** Adds a recipient or changes its kind. One that is already so is left as it is. */
export async function setRecipient(
  kom: Kom,
  key: { text_no: number; conf_no: number },
  kind: RecipientKind,
): Promise<void> {
  await kom.call("add-recipient", { ...key, recpt_type: RECIPIENT_TYPES[kind] })
    .catch(nullIf("already-recipient"));
}

/** Links two texts, or changes the kind of their link. */
export async function setLink(kom: Kom, key: LinkKey, kind: LinkKind): Promise<void> {
  const other = kind === "comment" ? "footnote" : "comment";
  try {
    await kom.call(`add-${kind}`, key).catch(nullIf(`already-${kind}`));
  } catch (error) {
    if (!isRefusal(error, `already-${other}`)) throw error;
    await kom.call(`sub-${other}`, key);
    await kom.call(`add-${kind}`, key).catch(async (refusal) => {
      if (!(refusal instanceof KomError)) throw refusal;
      await kom.call(`add-${other}`, key).catch((error) => {
        throw error instanceof KomError ? new PartlyDoneError(refusal, ["link"]) : error;
      });
      throw refusal;
    });
  }
}

/** Removes the link between two texts. Without `kind`, it is whichever kind they have. */
export async function removeLink(
  kom: Kom,
  key: LinkKey,
  kind: LinkKind | undefined,
): Promise<void> {
  kind ??= groupMiscInfo(await kom.call("get-text-stat", { text_no: key.text_no })).parents
    .find(({ textNo }) => textNo === key.parent)?.type ?? "comment";
  await kom.call(`sub-${kind}`, key);
}
