import { translate } from "../core/language.ts";
import { addressOf, type PageRequest, type Push } from "../core/push.ts";

declare const self: ServiceWorkerGlobalScope;

/** A page that has not answered by then is taken to show nothing. */
const ANSWER_MS = 1000;

/** The gateway does not know the user's language, so a summary gets its title here. */
const SUMMARIES = translate({
  en: { message: "new messages", letter: "new letters", comment: "new comments" },
  sv: { message: "nya meddelanden", letter: "nya brev", comment: "nya kommentarer" },
});

async function ownPages(): Promise<WindowClient[]> {
  const pages = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  return pages.filter(({ url }) => url.startsWith(self.registration.scope));
}

function shows(page: WindowClient, push: Push): Promise<boolean> {
  const { port1, port2 } = new MessageChannel();
  page.postMessage({ kind: "shows", push } satisfies PageRequest, [port2]);
  return new Promise<boolean>((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
    setTimeout(resolve, ANSWER_MS, false);
  }).finally(() => port1.close());
}

/** WebKit ends a subscription at the third push that shows no notification. */
async function mustAlwaysShow(): Promise<boolean> {
  const subscription = await self.registration.pushManager.getSubscription();
  return subscription !== null && new URL(subscription.endpoint).host.endsWith(".push.apple.com");
}

export async function notify(push: Push | undefined): Promise<void> {
  if (!push) return;
  const focused = (await ownPages()).filter((page) => page.focused);
  const isOnScreen = (await Promise.all(focused.map((page) => shows(page, push)))).includes(true);
  if (isOnScreen && !await mustAlwaysShow()) return;
  const address = addressOf(push);
  const title = push.count > 1 ? `${push.count} ${SUMMARIES[push.type]}` : push.title;
  // A conversation has one notification, which each new message replaces and sounds again.
  const options = { body: push.body, icon: "icon-192.png", tag: address, renotify: true };
  const sound = isOnScreen && { silent: true };
  await self.registration.showNotification(title, { ...options, ...sound, data: { address } });
}

/** Goes to a screen in the page that was used last, or in a new one. */
export async function open(address: string): Promise<void> {
  const [page] = await ownPages();
  if (!page) return void await self.clients.openWindow(self.registration.scope + address);
  page.postMessage({ kind: "open", address } satisfies PageRequest);
  await page.focus();
}
