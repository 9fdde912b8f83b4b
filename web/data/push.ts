// The gateway's side of this device's push subscription.

import { storeRenewal } from "../core/push_renewal.ts";
import type { InputOf } from "../sdk.ts";
import type { User } from "./user.ts";

export const readPushKey = async ({ session }: User): Promise<string> =>
  (await session.readPushKey()).public_key;

/** Also leaves the service worker with this scope what it needs to subscribe again. */
export async function subscribeToPush(
  { session, person }: User,
  scope: string,
  subscription: Required<InputOf<"subscribeToPush">>,
): Promise<void> {
  await session.subscribeToPush(subscription);
  const { about, endpoint } = subscription;
  await storeRenewal(scope, { connectionId: session.id, persNo: person.pers_no, about, endpoint });
}

/** If this fails, the gateway learns it from the push service. Never rejects. */
export const unsubscribeFromPush = ({ session }: User): Promise<void> =>
  session.unsubscribeFromPush({}, { retryFor: 0 }).catch(() => {});
