import ipaddr from "ipaddr.js";
import { isIP } from "node:net";
import type { Client } from "../sessions/rate_limit.ts";

/** An IPv4 address, or the /64 of an IPv6 one, since one user holds all of that. */
function networkOf(address: string): string {
  if (isIP(address) !== 6) return address;
  const parsed = ipaddr.IPv6.parse(address.split("%")[0]);
  if (parsed.isIPv4MappedAddress()) return parsed.toIPv4Address().toString();
  if (parsed.parts[0] === 0 && parsed.range() === "loopback") return "::1";
  return `${parsed.parts.slice(0, 4).map((group) => group.toString(16)).join(":")}::/64`;
}

function isLoopbackNetwork(network: string): boolean {
  return network === "::1" || network.startsWith("127.");
}

/** Whether only this machine can reach what listens on this host. */
export function isLoopback(host: string): boolean {
  return isIP(host) ? isLoopbackNetwork(networkOf(host)) : host.toLowerCase() === "localhost";
}

/** The entry that our own proxy added. Those before it are whatever the client chose to send. */
function lastForwarded(header: string): string | undefined {
  const entry = header.slice(header.lastIndexOf(",") + 1).trim();
  const address = /^\[(.*)\](:\d+)?$/.exec(entry)?.[1] ?? /^([\d.]+):\d+$/.exec(entry)?.[1] ??
    entry;
  return isIP(address) ? address : undefined;
}

/** Who a request counts against. `peer` is the address that the socket came from. */
export function identifyClient(request: Request, peer: string, trustProxy: boolean): Client {
  const forwarded = trustProxy
    ? lastForwarded(request.headers.get("x-forwarded-for") ?? "")
    : undefined;
  const address = forwarded ?? peer;
  const key = address.includes(":") ? networkOf(address) : address;
  // Behind a proxy that we do not trust, everyone is loopback, and would share one allowance.
  const isExempt = !trustProxy && isLoopbackNetwork(key);
  return { address, key: isExempt ? undefined : key };
}
