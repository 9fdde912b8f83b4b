// The only part of the gateway that the web client may import.

export * from "../lib/sdk/mod.ts";
// What the client shares with the gateway's push. It is no part of the published SDK.
export * from "../lib/sdk/filters.ts";
export * from "../lib/sdk/preferences.ts";
