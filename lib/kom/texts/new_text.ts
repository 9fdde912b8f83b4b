import { prepare, type Prepared } from "../../protocol/requests.ts";
import type { MiscInfo } from "../../protocol/types.ts";
import { AUX_TAGS } from "../../api/aux_items.ts";
import type { NewText } from "../../api/text_fields.ts";
import { encodeAuxItem } from "./aux_items.ts";
import type { Kom } from "../kom.ts";
import { RECIPIENT_TYPES } from "./misc_info.ts";
import { encodeContent } from "./content.ts";

/** The call that stores a text, and answers with its number. */
function prepareText(kom: Kom, text: NewText): Prepared<number> {
  const { stored, declared } = encodeContent(text, text.content_type);
  const { name, version } = kom.software;
  const misc_info: MiscInfo[] = [
    ...text.comment_to_list.map(({ type, text_no }): MiscInfo => (
      { type: type === "comment" ? "comm-to" : "footn-to", value: text_no }
    )),
    ...text.recipient_list.map(({ type, recpt }): MiscInfo => (
      { type: RECIPIENT_TYPES[type], value: recpt.conf_no }
    )),
  ];
  const aux_items = [
    encodeAuxItem({ tag: AUX_TAGS["content-type"], data: declared }, "content_type"),
    ...text.aux_items.map((item, index) => encodeAuxItem(item, `aux_items[${index}].data`)),
  ];
  // Beside the list of who is on, a client's name could point out an anonymous author.
  if (!text.anonymous && !text.aux_items.some(({ tag }) => tag === AUX_TAGS["creating-software"])) {
    const software = { tag: AUX_TAGS["creating-software"], data: `${name} ${version}` };
    aux_items.push(encodeAuxItem(software, "client"));
  }
  const call = text.anonymous ? "create-anonymous-text" : "create-text";
  return prepare(call, { text: stored, misc_info, aux_items });
}

/** Makes the call that creates a text. For a retry it may give the text that an earlier try created. */
export type Create = (call: Prepared<number>) => Promise<number>;

/** Stores a text, and returns its number. */
export async function storeText(
  kom: Kom,
  text: NewText,
  create: Create = (call) => kom.send(call),
): Promise<number> {
  return await create(prepareText(kom, text));
}
