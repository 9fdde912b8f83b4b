import * as fc from "fast-check";
import { eachChunk, listen, writeAll } from "./relay.ts";
import { pause } from "./waiting.ts";

export const numbersOf = (texts) => texts.map(({ text_no }) => text_no);

export const unreadIn = async (api, conf) =>
  (await api.get(`persons/current/memberships/${conf}/unread`)).unread_texts;

/** Follows `next` to the end. `limitOf` gives each page's size, and `between` runs after each. */
export async function allPages(api, path, limitOf, between) {
  const pages = [];
  for (let cursor = ""; cursor !== null; cursor = pages.at(-1).next) {
    if (pages.length > 2000) throw new Error("The pages never end.");
    const limit = typeof limitOf === "number" ? limitOf : limitOf(pages.length);
    pages.push(await api.get(`${path}&limit=${limit}&cursor=${cursor}`));
    await between?.(pages.at(-1), pages.length - 1);
  }
  return Object.assign(pages, { texts: pages.flatMap(({ texts }) => texts) });
}

/** A relay that makes each round trip take at least its `delay`, in milliseconds. */
export function startDelayingRelay({ host, port }) {
  const relay = Object.assign(listen(pass), { delay: 0 });
  async function pass(near) {
    using far = await Deno.connect({ hostname: host, port });
    far.setNoDelay(true);
    await Promise.race([
      eachChunk(near, (chunk) => writeAll(far, chunk)),
      eachChunk(far, async (chunk) => {
        if (relay.delay) await pause(relay.delay);
        await writeAll(near, chunk);
      }),
    ]);
  }
  return relay;
}

/** Comment links among `count` texts, as pairs of indexes. They point any way, so some make cycles. */
export const tangles = (count) =>
  fc.array(fc.tuple(fc.nat(count - 1), fc.nat(count - 1)), { maxLength: 2 * count, size: "max" });

/** Makes the links that the server takes, and returns them as `[comment, parent]`. */
export async function link(actor, textNos, pairs) {
  const made = await Promise.all(pairs.map((pair) => {
    const [text_no, parent] = pair.map((index) => textNos[index]);
    return actor.call("add-comment", { text_no, parent }).then(() => [[text_no, parent]], () => []);
  }));
  return made.flat();
}
