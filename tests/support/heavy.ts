// Content that is as large as lyskomd allows.

import { auxItemFlags } from "../../lib/protocol/types.ts";
import { times } from "./waiting.ts";

/** A text with comments, each 128 KiB of `filler`. Gives their numbers, the first text's first. */
export async function heavyThread(actor, conf, count, filler = "x") {
  const content = `Subject\n${filler.repeat(131_072 - 8)}`;
  const root = await actor.write(content, { to: [conf] });
  return [
    root,
    ...await times(count - 1, () => actor.write(content, { to: [conf], commentTo: root })),
  ];
}

/** Texts that each have this many remarks of 16 KB. */
export async function heavilyRemarked(actor, conf, count, remarks = 120) {
  const remark = {
    tag: 2,
    flags: auxItemFlags.none,
    inherit_limit: 0,
    data: new Uint8Array(16_000).fill(0x78),
  };
  const textNos = [];
  while (textNos.length < count) {
    textNos.push(
      await actor.connection.call("create-text", {
        text: Uint8Array.of(0x61),
        misc_info: [{ type: "recpt", value: conf }],
        aux_items: Array(remarks).fill(remark),
      }),
    );
  }
  return textNos;
}
