// The only part of the gateway that the web client may import.

export * from "../lib/sdk/mod.ts";
