// The people and the content that the web client's tests share.

import { crc32, deflateSync } from "node:zlib";
import { Buffer } from "node:buffer";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";

/** The usual cast, and ways to see from outside the client what has happened. */
export async function castForWeb(world) {
  const cast = await world.cast();
  const { asa, bo, conf, api } = cast;
  return {
    ...cast,
    write: (body, posting) => bo.write(`Fika\n${body}`, { to: [conf], ...posting }),
    writeImage: (bytes, posting) =>
      bo.write(Buffer.concat([Buffer.from("Photo\n"), bytes]), {
        to: [conf],
        contentType: "image/png",
        ...posting,
      }),
    addItem: (text_no, tag, data) =>
      bo.call("modify-text-info", { text_no, delete: [], add: [encodeAuxItem({ tag, data })] }),
    unread: async (confNo = conf) =>
      (await api.get(`persons/current/memberships/${confNo}/unread`)).unread_texts,
    posted: async () =>
      (await api.get(`texts/?author=${asa.persNo}&bodies=true&order=oldest`)).texts,
  };
}

/** Each recipient of a text, such as "to Kitchen". */
export const recipientsOf = (text) =>
  text.recipient_list.map(({ type, recpt }) => `${type} ${recpt.name}`);

/** A grey PNG. With `isNoisy` it hardly compresses, as PNG or as JPEG. */
export function png(width, height, isNoisy = false) {
  const rows = Buffer.alloc((width + 1) * height, 0x80);
  let seed = 1;
  for (let at = 0; at < rows.length; at++) {
    seed = seed * 48271 % 2147483647;
    if (at % (width + 1) === 0) rows[at] = 0;
    else if (isNoisy) rows[at] = seed;
  }
  const number = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  const chunk = (name, data) => {
    const named = Buffer.concat([Buffer.from(name), data]);
    return [number(data.length), named, number(crc32(named))];
  };
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    ...chunk("IHDR", Buffer.concat([number(width), number(height), Buffer.from([8, 0, 0, 0, 0])])),
    ...chunk("IDAT", deflateSync(rows)),
    ...chunk("IEND", Buffer.alloc(0)),
  ]);
}
