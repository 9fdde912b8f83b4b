import type { GatewayEvents, PersonName } from "./generated/types.ts";

/** The gateway's events, and two of the SDK's own. */
export interface Events extends GatewayEvents {
  /** The stream has opened, or has broken and is being opened again. */
  connection: { live: boolean };
  /** Someone else, or nobody, is now logged in on this session. */
  person: { person: PersonName | null };
}
