import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { eachChunk, writeAll } from "./relay.ts";

/** Sends the gateway bytes that `fetch` would not, and returns the socket unread. */
export async function connectTo(world, request) {
  const socket = world.keep(
    await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(world.url).port) }),
  );
  await writeAll(socket, encodeLatin1(request));
  return socket;
}

export const upgradeRequest = ({ id }) =>
  `GET /websocket?Httpkom-Connection=${id} HTTP/1.1\r\nHost: x\r\nUpgrade: websocket\r\n` +
  `Connection: Upgrade\r\nSec-WebSocket-Key: ${
    btoa("sixteen bytes...")
  }\r\nSec-WebSocket-Version: 13\r\n\r\n`;

/** Sends one request as it is written, and returns the whole reply, one character for each byte. */
export async function askRaw(world, line, headers = {}) {
  const fields = Object.entries({ Host: "x", Connection: "close", ...headers }).map((
    [name, value],
  ) => `${name}: ${value}\r\n`);
  const socket = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(new URL(world.url).port),
  });
  await writeAll(socket, encodeLatin1(`${line} HTTP/1.1\r\n${fields.join("")}\r\n`));
  let reply = "";
  await eachChunk(socket, (chunk) => reply += decodeLatin1(chunk));
  socket.close();
  return reply;
}
