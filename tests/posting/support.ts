import { until } from "../support/waiting.ts";

/** The numbers of create-text and create-anonymous-text. */
const CREATIONS = "8[67]";

export const stored = async (actor) => await actor.call("first-unused-text-no") - 1;

export const post = (api, status, text, key = "one") =>
  api.expect(status, "POST", "texts/", text, { "Idempotency-Key": key });

/** Has `action` happen the moment that the next call with this number is on its way to the server. */
function atCall({ relay }, number, action) {
  const before = relay.calls(number).length;
  relay.onSend = () => {
    if (relay.calls(number).length === before) return;
    relay.onSend = undefined;
    action();
  };
}

export const atCreation = (world, action) => atCall(world, CREATIONS, action);

/** The next text is stored, but the link breaks before its reply. */
export const loseReply = (world) => world.relay.loseReplyTo(CREATIONS);

/** The link breaks before the next text, or other such call, reaches the server, which does not notice. */
export const loseCall = (world, number = CREATIONS) =>
  atCall(world, number, () => (world.relay.strand(), world.relay.dropAll()));

/** The server's times are whole seconds, and nothing real restarts within one. */
export function nextSecond() {
  const second = Math.floor(Date.now() / 1000);
  return until(() => Date.now() >= (second + 1) * 1000 + 20);
}
