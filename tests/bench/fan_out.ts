import { KomConnection } from "../../lib/client/mod.ts";
import { ASYNC_MESSAGES } from "../../lib/protocol/async_messages.ts";
import { Actor, PASSWORD } from "../../lib/sandbox/actor.ts";
import { pause } from "../support/waiting.ts";
import { withDeadline } from "../../lib/util/deadline.ts";
import { inSequence, median, openSession, printTable, timed, withRig } from "./rig.ts";

const LISTENERS = 500;
const TEXTS = 11;

/** The time from writing each text until the last listener has it. Fails if one never does. */
const timesToLast = (connect) =>
  withRig(async (rig) => {
    const [author, reader] = [
      await Actor.create(rig.lyskomd, "Author"),
      await Actor.create(rig.lyskomd, "Reader"),
    ];
    [author, reader].forEach(({ connection }) => rig.keep(connection));
    await reader.join(3);
    let missing, allHaveIt;
    const addListener = await connect(rig, reader, () => --missing === 0 && allHaveIt.resolve());
    await inSequence(LISTENERS, addListener);
    return inSequence(TEXTS, async () => {
      await pause(300);
      [missing, allHaveIt] = [LISTENERS, Promise.withResolvers()];
      return timed(() =>
        withDeadline(
          Promise.all([author.write("News\n", { to: [3] }), allHaveIt.promise]),
          performance.now() + 10_000,
          () => new Error("A listener did not get the text."),
        )
      );
    });
  });

async function overStreams({ startGateway }, reader, onText) {
  const gateway = await startGateway();
  return async () => {
    const { body } = await (await openSession(gateway, reader)).send(
      "GET",
      "sessions/current/events",
    );
    const decoder = new TextDecoder();
    const write = (chunk) => decoder.decode(chunk).includes("event: new-text") && onText();
    body.pipeTo(new WritableStream({ write })).catch(() => {});
  };
}

function overConnections({ lyskomd, keep }, reader, onText) {
  return async () => {
    const connection = keep(await KomConnection.open(lyskomd));
    await connection.call("accept-async", { request_list: [ASYNC_MESSAGES["new-text"].number] });
    await connection.call("login", { pers_no: reader.persNo, passwd: PASSWORD, invisible: false });
    connection.listener = { onAsync: onText };
  };
}

export async function fanOut() {
  const row = (
    label,
    [first, ...later],
  ) => [label, `${first.toFixed(0)} ms`, `${median(later).toFixed(0)} ms`];
  printTable(`One new text, time until the last of ${LISTENERS} has it (all did)`, [
    "Listeners",
    "First text",
    "Later texts, median",
  ], [
    row("Event streams", await timesToLast(overStreams)),
    row("Baseline: direct connections", await timesToLast(overConnections)),
  ]);
}
