import { createSocket } from "node:dgram";

/** A name server that knows no names. */
export interface Resolver {
  /** The environment that points lyskomd at it. */
  env: Record<string, string>;
  stop(): Promise<void>;
}

const HEADER_SIZE = 12;
const NO_SUCH_NAME = [0x81, 0x83];

/**
 * lyskomd looks up the name of each client before greeting it. This answers at once, on loopback.
 * Port 53 needs root; for other users lyskomd asks the system's resolver. `Use DNS: off` is no
 * way out: with it, version 2.1.2 greets a client and then never reads a request.
 */
export function startResolver(): Promise<Resolver> {
  const [third, fourth] = crypto.getRandomValues(new Uint8Array(2));
  const address = `127.53.${third}.${fourth % 254 + 1}`;
  const socket = createSocket("udp4");
  const stop = (): Promise<void> => new Promise((resolve) => socket.close(() => resolve()));
  socket.on("message", (query, sender) => {
    if (query.length < HEADER_SIZE) return;
    query.set(NO_SUCH_NAME, 2);
    socket.send(query, sender.port, sender.address);
  });
  return new Promise((resolve) => {
    socket.on("error", () => resolve({ env: {}, stop }));
    socket.bind(53, address, () => {
      resolve({ env: { ADNS_RES_CONF_TEXT: `clearnameservers\nnameserver ${address}` }, stop });
    });
  });
}
