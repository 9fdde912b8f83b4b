// Read marks that name texts by their numbers in one conference, as Protocol A's own calls do.

import { type Call, prepare, type Prepared } from "../../protocol/requests.ts";
import type { Kom } from "../kom.ts";
import { mappedTexts, MAPPING_LIMIT } from "../text_maps.ts";
import { groupMiscInfo } from "../texts/misc_info.ts";
import { MARKING_LIMIT } from "./marking.ts";

interface LocalMarking {
  conf_no: number;
  localNos: Set<number>;
  read: boolean;
}

/** What one mapping call asks for. */
interface MappingRange {
  first_local_no: number;
  no_of_existing_texts: number;
}

function markingOf({ name, args }: Call): LocalMarking | undefined {
  if (name === "mark-as-read") {
    return { conf_no: args.conf_no, localNos: new Set(args.local_nos), read: true };
  }
  if (name === "mark-as-unread") {
    return { conf_no: args.conf_no, localNos: new Set([args.local_no]), read: false };
  }
}

function rangesOver(localNos: Set<number>): MappingRange[] {
  const ranges: MappingRange[] = [];
  for (const localNo of Uint32Array.from(localNos).sort()) {
    const last = ranges.at(-1);
    if (last && localNo - last.first_local_no < MAPPING_LIMIT) {
      last.no_of_existing_texts = localNo - last.first_local_no + 1;
    } else ranges.push({ first_local_no: localNo, no_of_existing_texts: 1 });
  }
  return ranges;
}

/**
 * Makes any call. If it marks texts, the person's other sessions are told which. Their numbers are
 * asked for just ahead of it, so that its reply keeps its place among those of later calls.
 */
export function sendAndAnnounce<Reply>(kom: Kom, prepared: Prepared<Reply>): Promise<Reply> {
  const marking = markingOf(prepared.call);
  if (!marking) return kom.send(prepared);
  const { conf_no, localNos, read } = marking;
  const ranges = rangesOver(localNos);
  // Only a server that has been told to take more texts a call can have marked so many.
  if (ranges.length > MARKING_LIMIT) {
    return kom.send(prepared, { onReply: () => kom.announce("membership", { conf_no }) });
  }
  const textNos = new Set<number>();
  for (const range of ranges) {
    // A failure that matters stops the marking too, and is reported by it.
    kom.call("local-to-global", { conf_no, ...range }, (mapping) => {
      for (const { local_no, text_no } of mappedTexts(mapping)) {
        if (localNos.has(local_no)) textNos.add(text_no);
      }
    }).catch(() => {});
  }
  const onReply = (): void => {
    if (textNos.size > 0) kom.announce("read-marking", { text_nos: [...textNos], read });
  };
  return kom.send(prepared, { onReply });
}

/** Marks a text as read in one conference only. */
export async function markAsReadIn(kom: Kom, conf_no: number, local_no: number): Promise<void> {
  await sendAndAnnounce(kom, prepare("mark-as-read", { conf_no, local_nos: [local_no] }));
}

/** The same, by the text's own number. Nothing is marked if it is not in that conference. */
export async function markTextIn(kom: Kom, conf_no: number, text_no: number): Promise<void> {
  const { recipients } = groupMiscInfo(await kom.call("get-text-stat", { text_no }));
  const recipient = recipients.find(({ confNo }) => confNo === conf_no);
  if (recipient) await markAsReadIn(kom, conf_no, recipient.localNo);
}
