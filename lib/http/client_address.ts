import { isIP } from "node:net";
import type { Client } from "../sessions/rate_limit.ts";

/** The eight groups of an IPv6 address. */
function groupsOf(address: string): number[] {
  const canonical = new URL(`http://[${address.replace(/%.*/, "")}]`).hostname.slice(1, -1);
  const [head, tail = []] = canonical.split("::").map((half) => half ? half.split(":") : []);
  const zeroes = new Array<string>(8 - head.length - tail.length).fill("0");
  return [...head, ...zeroes, ...tail].map((group) => Number.parseInt(group, 16));
}

/** An IPv4 address, or the /64 of an IPv6 one, since one user holds all of that. */
function networkOf(address: string): string {
  if (isIP(address) !== 6) return address;
  const groups = groupsOf(address);
  const prefix = groups.slice(0, 6).join();
  const [high, low] = groups.slice(6);
  if (prefix === "0,0,0,0,0,65535") return [high >> 8, high & 0xff, low >> 8, low & 0xff].join(".");
  if (prefix === "0,0,0,0,0,0" && high === 0 && low === 1) return "::1";
  return `${groups.slice(0, 4).map((group) => group.toString(16)).join(":")}::/64`;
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
  const isExempt = !trustProxy && (key === "::1" || key.startsWith("127."));
  return { address, key: isExempt ? undefined : key };
}
