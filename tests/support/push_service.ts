// A push service and its browsers, on loopback. It follows RFC 8291 and 8292, and shares no code
// with the gateway.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  createDecipheriv,
  createECDH,
  createPublicKey,
  hkdfSync,
  randomBytes,
  verify,
} from "node:crypto";
import { until } from "./waiting.ts";

const decode = (text) => Buffer.from(text, "base64url");
const hkdf = (...args) => Buffer.from(hkdfSync("sha256", ...args));

function checkSignature(authorization, origin, applicationKey) {
  const [, head, claims, signature, k] = /^vapid t=([\w-]+)\.([\w-]+)\.([\w-]+), ?k=([\w-]+)$/
    .exec(authorization);
  assert.equal(k, applicationKey);
  const [x, y] = [1, 33].map((at) => decode(k).toString("base64url", at, at + 32));
  const key = createPublicKey({ key: { kty: "EC", crv: "P-256", x, y }, format: "jwk" });
  const signed = Buffer.from(`${head}.${claims}`);
  assert.ok(verify("sha256", signed, { key, dsaEncoding: "ieee-p1363" }, decode(signature)));
  const { aud, exp, sub } = JSON.parse(decode(claims));
  assert.deepEqual([JSON.parse(decode(head)).alg, aud], ["ES256", origin]);
  assert.ok(exp > Date.now() / 1000 && exp <= Date.now() / 1000 + 24 * 3600);
  assert.match(sub, /^(mailto|https):/);
  assert.doesNotMatch(sub, /[@/](localhost|[\d.]+)(:\d+)?$/, "Apple refuses such a subject.");
  return sub;
}

function decrypt(body, pair, auth) {
  const salt = body.subarray(0, 16);
  const senderKey = body.subarray(21, 21 + body[20]);
  const record = body.subarray(21 + body[20]);
  assert.ok(record.length <= body.readUInt32BE(16), "There is more than one record.");
  const info = Buffer.concat([Buffer.from("WebPush: info\0"), pair.getPublicKey(), senderKey]);
  const secret = hkdf(pair.computeSecret(senderKey), auth, info, 32);
  const decipher = createDecipheriv(
    "aes-128-gcm",
    hkdf(secret, salt, "Content-Encoding: aes128gcm\0", 16),
    hkdf(secret, salt, "Content-Encoding: nonce\0", 12),
  );
  decipher.setAuthTag(record.subarray(-16));
  const padded = Buffer.concat([decipher.update(record.subarray(0, -16)), decipher.final()]);
  const end = padded.findLastIndex((byte) => byte !== 0);
  assert.equal(padded[end], 2);
  return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(padded.subarray(0, end)));
}

/** Its `close` throws if any request was not one that a real service and browser would take. */
export function startPushService() {
  const devices = new Map();
  const faults = [];
  const closing = Promise.withResolvers();
  const service = {
    /** Every request that has come, whatever its path. */
    paths: [],

    /** A browser that has subscribed with this key. `answer` may give a `Response`, or stall. */
    device(applicationKey) {
      const pair = createECDH("prime256v1");
      pair.generateKeys();
      const auth = randomBytes(16);
      const path = `/send/${crypto.randomUUID()}`;
      const device = {
        subscription: {
          endpoint: service.origin + path,
          expirationTime: null,
          keys: { p256dh: pair.getPublicKey("base64url"), auth: auth.toString("base64url") },
        },
        answer: undefined,
        /** Every try, and the notifications of those that were accepted. */
        tries: [],
        shown: [],
        next: (count = 1) => until(() => device.shown[count - 1], `notification ${count}`),
      };
      devices.set(path, { device, pair, auth, applicationKey });
      return device;
    },

    async close() {
      closing.resolve();
      await server.shutdown();
      assert.deepEqual(faults, []);
    },
  };

  async function handle(request) {
    const { pathname } = new URL(request.url);
    const { method, headers } = request;
    const at = performance.now();
    service.paths.push(pathname);
    const body = await request.bytes().then(Buffer.from, () => undefined);
    if (!body) return new Response(null, { status: 400 });
    const { device, pair, auth, applicationKey } = devices.get(pathname);
    assert.deepEqual([method, headers.get("content-encoding")], ["POST", "aes128gcm"]);
    assert.ok(Number(headers.get("ttl")) > 0 && body.length <= 4096);
    const contact = checkSignature(headers.get("authorization"), service.origin, applicationKey);
    const notification = decrypt(body, pair, auth);
    device.tries.push({
      at,
      headers: new Headers(headers),
      contact,
      size: body.length,
      notification,
    });
    const answer = await Promise.race([device.answer?.(), closing.promise]);
    if (!answer) device.shown.push(notification);
    return answer ?? new Response(null, { status: 201 });
  }

  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    onListen() {},
    onError: (error) => (faults.push(error), new Response(null, { status: 400 })),
  }, handle);
  service.origin = `http://127.0.0.1:${server.addr.port}`;
  return service;
}
