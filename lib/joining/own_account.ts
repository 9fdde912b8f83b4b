import type { Caller } from "../kom/text_maps.ts";

/** The gateway's account on a server that it runs itself. */
export interface OwnAccount {
  /** The persons that the gateway logs in as. They are not members of the club. */
  readonly persons: readonly number[];
  /** Runs `work` on a connection that is logged in as the account, with privileges raised. */
  use<T>(work: (server: Caller) => Promise<T>): Promise<T>;
  /** When the latest backup was taken, if any has been. */
  lastBackup(): Date | undefined;
}
