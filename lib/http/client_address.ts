import ipaddr from "ipaddr.js";
import { isIP } from "node:net";
import type { Client } from "../sessions/rate_limit.ts";

const INTERNAL_RANGES = ["loopback", "private", "uniqueLocal"];

/** Besides X-Forwarded-For, any of these shows that a request has passed a proxy. */
const PROXY_HEADERS = ["x-forwarded-proto", "x-real-ip", "forwarded", "via"];

/** An IPv4 address, or the /64 of an IPv6 one, since one user holds all of that. */
function networkOf(address: string): string {
  if (!address.includes(":") || !isIP(address)) return address;
  const parsed = ipaddr.IPv6.parse(address.split("%")[0]);
  if (parsed.isIPv4MappedAddress()) return parsed.toIPv4Address().toString();
  if (parsed.parts[0] === 0 && parsed.range() === "loopback") return "::1";
  return `${parsed.parts.slice(0, 4).map((group) => group.toString(16)).join(":")}::/64`;
}

function isLoopbackNetwork(network: string): boolean {
  return network === "::1" || network.startsWith("127.");
}

/** The entry that our own proxy added. Those before it are whatever the client chose to send. */
function lastForwarded(header: string): string | undefined {
  const entry = header.slice(header.lastIndexOf(",") + 1).trim();
  const address = /^\[(.*)\](:\d+)?$/.exec(entry)?.[1] ?? /^([\d.]+):\d+$/.exec(entry)?.[1] ??
    entry;
  return isIP(address) ? address : undefined;
}

/**
 * Who a request counts against. `peer` is the address that the socket came from. A peer on this
 * machine is taken to be a proxy if it names a client, and with `trustProxy` any peer is.
 */
export function identifyClient(request: Request, peer: string, trustProxy: boolean): Client {
  const header = request.headers.get("x-forwarded-for");
  const isBelieved = header !== null && (trustProxy || isLoopbackNetwork(networkOf(peer)));
  const address = isBelieved && lastForwarded(header) || peer;
  const key = networkOf(address);
  // Behind a proxy that names no client, everyone is loopback, and would share one allowance.
  const isExempt = !trustProxy && isLoopbackNetwork(key);
  return {
    address,
    key: isExempt ? undefined : key,
    isLocal: header === null && isLoopbackNetwork(key) &&
      PROXY_HEADERS.every((name) => request.headers.get(name) === null),
  };
}

function isInternal(address: string | undefined, networks: readonly string[]): boolean {
  if (!address || !isIP(address)) return false;
  const parsed = ipaddr.process(address.split("%")[0]);
  return INTERNAL_RANGES.includes(parsed.range()) ||
    networks.map((network) => ipaddr.parseCIDR(network))
      .some((network) => network[0].kind() === parsed.kind() && parsed.match(network));
}

/**
 * Whether a request comes from loopback, a private address, or one of these networks. A client that
 * an untrusted proxy names must do so too, or that proxy's private address would let everyone in.
 */
export function comesFromInside(
  { headers }: Request,
  client: Client,
  networks: readonly string[],
): boolean {
  const header = headers.get("x-forwarded-for");
  return isInternal(client.address, networks) &&
    (header === null || isInternal(lastForwarded(header), networks));
}
