import type { Client } from "../../sessions/rate_limit.ts";
import type { Session } from "../../sessions/session.ts";
import { encodeUtf8 } from "../../util/charsets.ts";
import { NotAnUpgradeError } from "../errors.ts";
import type { Services } from "../services.ts";
import { CallSocket, MAX_UNREAD_BYTES, type Peer, POLICY_VIOLATION } from "./call_socket.ts";

function peerOf(socket: WebSocket): Peer {
  return {
    send(message) {
      if (socket.readyState !== WebSocket.OPEN) return;
      if (socket.bufferedAmount <= MAX_UNREAD_BYTES) socket.send(message);
      else socket.close(POLICY_VIOLATION, "Too many replies are unread.");
    },
    close: (code, reason) => socket.close(code, reason),
  };
}

/** Upgrades a request on the main port. Deno can neither bound its messages nor drop its peer. */
export function upgradeInPlace(
  request: Request,
  session: Session,
  client: Client,
  services: Services,
): Response {
  let calls: CallSocket | undefined = undefined;
  const endStream = session.beginStream(() => calls?.closeWithSession());
  let upgrade: Deno.WebSocketUpgrade;
  try {
    upgrade = Deno.upgradeWebSocket(request, {
      idleTimeout: Math.ceil(services.settings.bodyTimeout),
    });
  } catch {
    endStream();
    throw new NotAnUpgradeError();
  }
  const { socket, response } = upgrade;
  calls = new CallSocket(peerOf(socket), session, client, services);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => session.hasEnded && calls.closeWithSession();
  socket.onmessage = ({ data }) =>
    calls.receive(typeof data === "string" ? encodeUtf8(data) : new Uint8Array(data));
  socket.onclose = socket.onerror = endStream;
  return response;
}
