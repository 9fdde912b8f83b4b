/** The browser makers' push services, in the form that `--allow-net` takes. All use https. */
export const PUSH_HOSTS: readonly string[] = [
  "fcm.googleapis.com",
  // Chromium, and Chrome outside its stable channel, use this name for Google's service.
  "jmt17.google.com",
  "updates.push.services.mozilla.com",
  "*.push.apple.com",
  "*.notify.windows.com",
];

/**
 * The entry of `PUSH_HOSTS`, or of the operator's `origins`, that an endpoint belongs to. An
 * endpoint with none must never be contacted.
 */
export function serviceOf(endpoint: string, origins: readonly string[]): string | undefined {
  const { origin, protocol, host, username, password } = new URL(endpoint);
  // A blob: URL has the origin of the URL inside it.
  if (username || password || origin !== `${protocol}//${host}`) return undefined;
  if (origins.includes(origin)) return origin;
  if (protocol !== "https:") return undefined;
  return PUSH_HOSTS.find((known) =>
    known.startsWith("*.") ? host.endsWith(known.slice(1)) : host === known
  );
}
