import { Buffer } from "node:buffer";
import { Api } from "./api.ts";
import { connectTo, upgradeRequest } from "./raw_http.ts";
import { eachChunk, writeAll } from "./relay.ts";

/** The same session, for a client that goes to the port of this WebSocket URL. */
export const clientAt = (websocketUrl, { id, open }) =>
  Object.assign(new Api(websocketUrl.replace(/^ws(.*)\/websocket$/, "http$1"), "kom", open), {
    id,
  });

/** A client's frame, with a mask that changes nothing. `length` may promise more than it has. */
export function frame(text, { opcode = 1, isLast = true, length = Buffer.byteLength(text) } = {}) {
  const head = Buffer.alloc(length < 126 ? 6 : length < 65_536 ? 8 : 14);
  head[0] = (isLast ? 0x80 : 0) + opcode;
  head[1] = 0x80 + ({ 8: 126, 14: 127 }[head.length] ?? length);
  if (head.length === 8) head.writeUInt16BE(length, 2);
  if (head.length === 14) head.writeUInt32BE(length, 6);
  return Buffer.concat([head, Buffer.from(text)]);
}

/** A WebSocket that sends just what it is told to, and reads nothing until `readOn` is called. */
export async function rawSocket(world, api, headers = "") {
  const request = upgradeRequest(api).replace(/\r\n$/, `${headers}\r\n`);
  const socket = await connectTo({
    url: world.at(api).url,
    keep: (opened) => (world.keep({ close: () => opened[Symbol.dispose]() }), opened),
  }, request);
  const readUntil = async (end) => {
    let text = "";
    for (const byte = new Uint8Array(1); !text.endsWith(end) && await socket.read(byte);) {
      text += String.fromCharCode(byte[0]);
    }
    return text;
  };
  const head = await readUntil("\r\n\r\n");
  const raw = {
    status: Number(head.split(" ")[1]),
    received: 0,
    tail: "",
    ended: false,
    readUntil,
    send: (...frames) => writeAll(socket, Buffer.concat(frames)).catch(() => {}),
    close: () => socket[Symbol.dispose](),
    /** Reads from now on, and closes when the gateway does. `tail` has the last bytes. */
    readOn: () =>
      eachChunk(socket, (chunk) => {
        raw.received += chunk.length;
        raw.tail = (raw.tail + Buffer.from(chunk.subarray(-1000)).toString("latin1")).slice(-1000);
      }).then(() => (raw.close(), raw.ended = true)),
  };
  return raw;
}
