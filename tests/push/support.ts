import assert from "node:assert/strict";
import { keptTest } from "../support/keeping.ts";
import { scratchFolder } from "../support/programs.ts";
import { startPushService } from "../support/push_service.ts";

export const PUSH = "sessions/current/push";

/** A test whose gateway has push turned on, with `world.pushService` as an allowed service. */
export function pushTest(name, setup, body) {
  if (!body) [setup, body] = [{}, setup];
  keptTest(name, setup, async (world) => {
    world.pushService = world.keep(startPushService());
    world.keyFile = `${await scratchFolder(world)}/key`;
    const { restartGateway, keyFile } = world;
    const pushOrigins = [world.pushService.origin];
    world.restartGateway = (clients, options) =>
      restartGateway(clients, { keyFile, pushOrigins, ...options });
    world.subscribe = async (api, fields, headers) => {
      const device = world.pushService.device((await api.get("push-key")).public_key);
      await api.expect(204, "PUT", PUSH, { ...device.subscription, ...fields }, headers);
      return device;
    };
    await world.restartGateway();
    await body(world);
  });
}

export const say = (from, { persNo }, message) =>
  from.call("send-message", { recipient: persNo, message });

export const letter = (from, { persNo }, content = "Brev\nHej.") =>
  from.write(content, { to: [persNo] });

export async function metric(world, name) {
  const { text } = await world.api().request("GET", "/metrics");
  const line = text.split("\n").find((line) => line.startsWith(`${name} `));
  assert.ok(line, name);
  return Number(line.split(" ").at(-1));
}

export const subscriptions = (world) => metric(world, "httpkom_push_subscriptions");
