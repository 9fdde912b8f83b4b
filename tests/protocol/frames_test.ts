import * as fc from "fast-check";
import assert from "node:assert/strict";
import { array, bytes } from "../../lib/protocol/codecs.ts";
import { FrameSplitter, MAX_NESTING } from "../../lib/protocol/frames.ts";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { readServerMessage, RecentMessages } from "../../lib/protocol/server_messages.ts";
import { textStat } from "../../lib/protocol/types.ts";
import { check, cutsOf, trickyBytes } from "../support/arbitraries.ts";

function framesOf(chunks, limit = 2 ** 20) {
  const frames = [];
  const splitter = new FrameSplitter(limit);
  for (const chunk of chunks) splitter.push(chunk, (frame) => frames.push(decodeLatin1(frame)));
  return frames;
}

const token = fc.oneof(
  fc.nat().map(String),
  trickyBytes.map((value) => bytes.write(value, "")),
  fc.array(trickyBytes, { maxLength: 3 }).map((values) => array(bytes).write(values, "")),
  fc.constantFrom("0 *", "01001000", "1.5e-02"),
);

const frame = fc.tuple(fc.constantFrom("=", "%", ":"), fc.nat(), fc.array(token, { maxLength: 6 }))
  .map(([marker, number, tokens]) => [marker + number, ...tokens].join(" "));

Deno.test("a reply stream gives the same frames however it is cut", () => {
  const streams = fc.array(frame, { maxLength: 8 }).chain((frames) =>
    fc.tuple(fc.constant(frames), cutsOf(encodeLatin1(frames.map((text) => `${text}\n`).join(""))))
  );
  check(
    fc.property(streams, ([frames, chunks]) => {
      assert.deepEqual(framesOf(chunks), frames);
      assert.deepEqual(
        framesOf(chunks.flatMap((chunk) => [...chunk].map((byte) => Uint8Array.of(byte)))),
        frames,
      );
    }),
    500,
  );
});

Deno.test("a reply over the limit is refused as soon as its length is known", () => {
  assert.deepEqual(framesOf([encodeLatin1("=1 5Hhello\n")], 10), ["=1 5Hhello"]);
  for (const start of ["=1 6Hhello!\n", "=1 99999H", `=1 ${"9".repeat(400)}H`, "=1 1 2 3 4 5 6"]) {
    assert.throws(() => framesOf([encodeLatin1(start)], 10), /over 10 bytes/);
  }
});

Deno.test("nesting is bounded", () => {
  const nested = (depth) => [encodeLatin1(`:1 99 ${"1 { ".repeat(depth)}${"} ".repeat(depth)}\n`)];
  assert.equal(framesOf(nested(MAX_NESTING)).length, 1);
  assert.throws(() => framesOf(nested(MAX_NESTING + 1)), /nested/);
});

Deno.test("an asynchronous message of an unknown type is skipped", () => {
  const read = (text) => readServerMessage(encodeLatin1(text));
  assert.deepEqual(read(":2 99 3H\n=1 1 { 7 }"), { kind: "async", message: undefined });
  assert.deepEqual(read(":2 13 7 2").message, {
    name: "logout",
    fields: { pers_no: 7, session_no: 2 },
  });
  assert.equal(read("%3 999 -1").error.message, "UnknownError");
});

Deno.test("fuzz: damaged replies parse, or fail as malformed", () => {
  const time = "33 30 22 24 11 126 4 357 0";
  const sound =
    `=1 ${time} 6 1 3 0 2 { 0 9 6 1 } 1 { 1 1 6 ${time} 00000000 1 3Ha/b }\n:3 12 0 8 2Hhi\n%2 14 5\n`;
  const damaged = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(3), trickyBytes), { maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (text, [at, cut, added]) => text.slice(0, at) + decodeLatin1(added) + text.slice(at + cut),
        sound,
      )
    );
  const outcomes = new Set();
  check(
    fc.property(damaged, (text) => {
      try {
        for (const frame of framesOf([encodeLatin1(text)])) {
          const message = readServerMessage(encodeLatin1(frame));
          if (message.kind === "reply") textStat.read(message.reader);
        }
        outcomes.add("parsed");
      } catch (error) {
        outcomes.add(error.name);
      }
    }),
    3000,
  );
  assert.deepEqual([...outcomes].sort(), ["MalformedError", "parsed"]);
});

Deno.test("equal asynchronous messages are read once, and others each as themselves", () => {
  const recent = new RecentMessages();
  const [first, other, again] = ["3HHej", "3HHaj", "3HHej"]
    .map((text) => readServerMessage(encodeLatin1(`:3 12 0 6 ${text}`), recent).message);
  assert.deepEqual([first.fields.message, other.fields.message], ["Hej", "Haj"]);
  assert.equal(again, first);
});
