// Over real sockets, whose buffers take some megabytes before the gateway feels a reader stall.

import assert from "node:assert/strict";
import { encodeLatin1 } from "../../lib/util/latin1.ts";
import { connectTo, upgradeRequest } from "../support/raw_http.ts";
import { writeAll } from "../support/relay.ts";
import { times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

komTest("an event stream that nobody reads is closed, and the session lives on", async (world) => {
  const { asa, bo, api } = await world.cast();
  await connectTo(
    world,
    `GET /kom/sessions/current/events?Httpkom-Connection=${api.id} HTTP/1.1\r\nHost: x\r\n\r\n`,
  );
  await until(() => world.openStreams());
  const message = "\x01".repeat(1024);
  await times(5000, () => bo.call("send-message", { recipient: asa.persNo, message }));
  await until(async () => await world.openStreams() === 0);
  await api.get("sessions/current/who-am-i");
});

komTest("a WebSocket whose replies nobody reads is sent no more than a bound", async (world) => {
  const { bo, conf, api } = await world.cast();
  const textNo = await bo.write("x".repeat(131_072), { to: [conf] });
  const socket = await connectTo(world, upgradeRequest(api));
  await until(() => world.openStreams());
  const call = JSON.stringify({ protocol: "a", ref_no: 1, request: `25 ${textNo} 0 999999` });
  const frame = `\x81${String.fromCharCode(0x80 + call.length)}\0\0\0\0${call}`;
  await writeAll(socket, encodeLatin1(frame.repeat(500)));
  await until(async () =>
    /call_duration_seconds_count\S+ 5\d\d/.test((await api.request("GET", "/metrics")).text)
  );
  await api.get("sessions/current/who-am-i");

  let [received, tail] = [0, ""];
  for (const buffer = new Uint8Array(2 ** 20); !tail.includes("Too many replies are unread.");) {
    const length = await socket.read(buffer);
    received += length;
    tail = tail.slice(-50) +
      new TextDecoder().decode(buffer.subarray(Math.max(length - 50, 0), length));
    assert.ok(length !== null && received < 300 * 131_072, `${received} bytes`);
  }
});
