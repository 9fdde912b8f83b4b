import { FrameSplitter } from "../../lib/protocol/frames.ts";
import { decodeLatin1 } from "../../lib/util/latin1.ts";
import { pause } from "./waiting.ts";

export async function writeAll(socket, bytes) {
  for (let sent = 0; sent < bytes.length;) sent += await socket.write(bytes.subarray(sent));
}

function closeQuietly(socket) {
  try {
    socket.close();
  } catch { /* Already closed. */ }
}

/** Accepts loopback connections, and keeps count of those that are open. */
export function listen(onSocket) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const sockets = new Set();
  const running = new Set();
  const accepting = (async () => {
    for await (const socket of listener) {
      socket.setNoDelay(true);
      sockets.add(socket);
      const task = Promise.resolve(onSocket(socket)).catch(() => {}).finally(() => {
        closeQuietly(socket);
        sockets.delete(socket);
        running.delete(task);
      });
      running.add(task);
    }
  })();
  const dropAll = () => sockets.forEach(closeQuietly);
  const { promise: closing, resolve: startClosing } = Promise.withResolvers();
  async function close() {
    startClosing();
    listener.close();
    await accepting;
    dropAll();
    await Promise.all(running);
  }
  return { host: "127.0.0.1", port: listener.addr.port, sockets, dropAll, closing, close };
}

export async function eachChunk(socket, onChunk) {
  const buffer = new Uint8Array(256 * 1024);
  for (let length; (length = await socket.read(buffer).catch(() => null)) !== null;) {
    await onChunk(buffer.slice(0, length));
  }
}

/** A TCP relay that can hold back, or cut, what comes from `target`. It notes what passes. */
export function startRelay(target) {
  let held;
  const stranded = new Set();
  /** The call whose reply is to be lost. Once it is sent, this has its socket and reference too. */
  let doomed;
  const callPattern = (number) => new RegExp(`^ *(\\d+) ${number}\\b ?(.*)$`, "gm");
  const relay = Object.assign(listen(pass), {
    target,
    /** What has gone to the target, one character for each byte. */
    sent: "",
    /** Once this many more bytes have come back, the connection that they end on is cut. */
    cutAfter: Infinity,
    /** Whether that cuts the other connections too, as a broken network does. */
    cutsAll: false,
    /** The arguments of each call with this number. */
    calls: (number) => [...relay.sent.matchAll(callPattern(number))].map(([, , args]) => args),
    repliesLost: 0,
    /**
     * The next call with this number is carried out, but its connection hears nothing more, and is
     * cut when the target has replied. `cutAfter = 0` would cut whichever connection hears first.
     */
    loseReplyTo: (number) => void (doomed = { number, heard: "" }),
    /** Makes the open connections go silent. The target never learns that their clients close them. */
    strand: (sockets = relay.sockets) => sockets.forEach((socket) => stranded.add(socket)),
    /** Holds back replies until the returned function is called. */
    hold() {
      const { promise, resolve } = Promise.withResolvers();
      held = promise;
      return resolve;
    },
  });

  function cut() {
    if (relay.cutsAll) relay.dropAll();
    throw new Error("Cut.");
  }

  async function pass(near) {
    const far = await Deno.connect({ hostname: relay.target.host, port: relay.target.port });
    far.setNoDelay(true);
    const outward = eachChunk(near, (chunk) => {
      const text = decodeLatin1(chunk);
      relay.sent += text;
      if (doomed && !doomed.socket) {
        const call = callPattern(doomed.number).exec(text);
        if (call) Object.assign(doomed, { socket: near, reference: call[1] });
      }
      relay.onSend?.();
      if (!stranded.has(near)) return writeAll(far, chunk);
    });
    const inward = eachChunk(far, async (chunk) => {
      if (stranded.has(near)) return;
      await Promise.race([held, outward]);
      if (doomed?.socket === near) {
        doomed.heard += decodeLatin1(chunk);
        if (!new RegExp(`^[=%]${doomed.reference}\\b`, "m").test(doomed.heard)) return;
        doomed = undefined;
        relay.repliesLost++;
        cut();
      }
      // Settled before the write, or another connection could lose bytes and yet stay open.
      const allowed = relay.cutAfter;
      const isCut = allowed <= chunk.length;
      relay.cutAfter = isCut ? Infinity : allowed - chunk.length;
      await writeAll(near, chunk.subarray(0, allowed));
      if (isCut) cut();
    });
    await Promise.race([outward, inward]).catch(() => {});
    if (stranded.has(near)) await Promise.race([inward, relay.closing]);
    [near, far].forEach(closeQuietly);
    await Promise.allSettled([outward, inward]);
  }
  return relay;
}

/**
 * A relay that counts dependent round trips. It lets replies through only when every call so far is
 * answered and the client has nothing more to send, so each release is one round trip, at any speed.
 */
export function startCountingRelay(target) {
  const relay = Object.assign(listen(pass), { rounds: 0, calls: [] });

  async function pass(near) {
    const far = await Deno.connect({ hostname: target.host, port: target.port });
    far.setNoDelay(true);
    const splitter = new FrameSplitter(2 ** 30);
    let [asked, answered, chunks, partial, open] = [0, 0, [], "", true];
    const outward = eachChunk(near, (chunk) => {
      const lines = (partial + decodeLatin1(chunk)).split("\n");
      partial = lines.pop();
      relay.calls.push(...lines.map((line) => line.trim().replace(/^\d+ /, "")));
      asked += lines.length;
      return writeAll(far, chunk);
    });
    const inward = eachChunk(far, (chunk) => {
      chunks.push(chunk);
      splitter.push(chunk, (frame) => answered += frame[0] === ":".charCodeAt(0) ? 0 : 1);
      return writeAll(far, new Uint8Array([0x20]));
    });
    const ended = Promise.race([outward, inward]).catch(() => {}).then(() => open = false);
    // The gateway shares this event loop, so it has had its turn whenever a timer here fires.
    for (let quiet = 0, seen = 0; open; await pause(1)) {
      quiet = asked === seen && answered === asked && chunks.length > 0 ? quiet + 1 : 0;
      seen = asked;
      if (quiet < 8) continue;
      relay.rounds++;
      await writeAll(near, await new Blob(chunks.splice(0)).bytes()).catch(() => {});
    }
    [near, far].forEach(closeQuietly);
    await Promise.allSettled([outward, inward, ended]);
  }
  return relay;
}
