import assert from "node:assert/strict";
import { startGatewayProcess } from "../support/programs.ts";
import { range, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";

const CLIENTS = 600;

komTest("hundreds of clients can connect while the gateway is busy", async (world) => {
  const gateway = world.keep(await startGatewayProcess(world.lyskomd));
  const address = { hostname: "127.0.0.1", port: Number(gateway.port) };
  let connected = 0;
  Deno.kill(gateway.pid, "SIGSTOP");
  const connecting = range(CLIENTS).map(async () => {
    world.keep(await Deno.connect(address));
    connected++;
  });
  try {
    await until(() => connected === CLIENTS);
  } finally {
    Deno.kill(gateway.pid, "SIGCONT");
    await Promise.all(connecting);
  }
  assert.equal((await fetch(`${gateway.url}/healthz`, { method: "HEAD" })).status, 200);
});
