import { encodeLatin1 } from "../../lib/protocol/latin1.ts";
import { writeAll } from "./relay.ts";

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
