import * as fc from "fast-check";
import assert from "node:assert/strict";
import * as codecs from "../../lib/protocol/codecs.ts";
import { decodeLatin1, encodeLatin1 } from "../../lib/util/latin1.ts";
import { Reader } from "../../lib/protocol/reader.ts";
import { parseCall, prepare } from "../../lib/protocol/requests.ts";
import * as types from "../../lib/protocol/types.ts";
import { check, trickyBytes } from "../support/arbitraries.ts";

const upTo = ({ max }) => fc.oneof(fc.integer({ min: 0, max }), fc.constantFrom(0, max));
const [int8, int16, int32] = [codecs.int8, codecs.int16, codecs.int32].map(upTo);
const string = trickyBytes.map(decodeLatin1);
const time = fc.integer({ min: 0, max: 2 ** 32 }).map((seconds) => new Date(seconds * 1000));
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const bits = ({ none }) =>
  record(Object.fromEntries(Object.keys(none).map((name) => [name, fc.constantFrom(0, 1)])));
const tagged = (value, ...names) => record({ type: fc.constantFrom(...names), value });

const miscInfo = fc.oneof(
  tagged(int16, "recpt", "cc-recpt", "bcc-recpt", "sent-by"),
  tagged(int32, "comm-to", "comm-in", "footn-to", "footn-in", "loc-no"),
  tagged(time, "rec-time", "sent-at"),
);
const auxInput = {
  tag: int32,
  flags: bits(types.auxItemFlags),
  inherit_limit: int32,
  data: trickyBytes,
};

const CASES = {
  "a string": [codecs.string, string],
  "a float": [codecs.float, fc.double({ min: 0, noNaN: true, noDefaultInfinity: true })],
  "nested arrays": [codecs.array(codecs.array(codecs.bool)), fc.array(fc.array(fc.boolean()))],
  "either conference type": [
    types.anyConfType,
    fc.oneof(bits(types.basicConfType), bits(types.confType)),
  ],
  "a mark": [types.mark, record({ text_no: int32, type: int8 })],
  "a text status": [
    types.textStat,
    record({
      creation_time: time,
      author: int16,
      no_of_lines: int32,
      no_of_chars: int32,
      no_of_marks: int16,
      misc_info: fc.array(miscInfo),
      aux_items: fc.array(record({ aux_no: int32, creator: int16, created_at: time, ...auxInput })),
    }),
  ],
  "a text mapping": [
    types.textMapping,
    record({
      range_begin: int32,
      range_end: int32,
      more_texts_exists: fc.boolean(),
      block: fc.oneof(
        tagged(fc.array(record({ local_no: int32, text_no: int32 })), "sparse"),
        tagged(record({ first_local_no: int32, texts: fc.array(int32) }), "dense"),
      ),
    }),
  ],
};

for (const [name, [codec, values]] of Object.entries(CASES)) {
  Deno.test(`${name} survives encoding and decoding`, () => {
    check(fc.property(values, (value) => {
      const reader = new Reader(encodeLatin1(codec.write(value, "value")));
      assert.deepEqual(codec.read(reader), value);
      assert.ok(reader.atEnd());
    }));
  });
}

Deno.test("a call survives encoding and parsing, so no value can add a call", () => {
  const texts = record({
    text: trickyBytes,
    misc_info: fc.array(miscInfo),
    aux_items: fc.array(record(auxInput)),
  });
  check(fc.property(texts, (args) => {
    assert.deepEqual(parseCall(prepare("create-text", args).line), { name: "create-text", args });
  }));
});

Deno.test("a value that would wrap or break the framing is refused by name", () => {
  for (const conf_no of [65546, -1, 1.5, NaN, "3", "3\n2 55 0", null]) {
    assert.throws(() => prepare("get-uconf-stat", { conf_no }), {
      message: 'Invalid "conf_no": must be a whole number from 0 to 65535.',
    });
  }
  assert.throws(() => prepare("mark-text", { text_no: 1, mark_type: 300 }), /"mark_type".*255/);
  assert.throws(
    () => prepare("mark-as-read", { conf_no: 1, local_nos: [1, 2 ** 32] }),
    /"local_nos\[1\]"/,
  );
  assert.throws(() => prepare("change-name", { conf_no: 1, new_name: "Ċ" }), /"new_name".*Latin-1/);
});

Deno.test("a call as text is exactly one well-formed call", () => {
  assert.deepEqual(parseCall(" 78  6\n"), { name: "get-uconf-stat", args: { conf_no: 6 } });
  const malformed = [
    "",
    "78",
    "78 6 7",
    "78 6\n2 55 0",
    "78 -1",
    "78 6x",
    "4 9Hshort",
    "27 1 2 { 1 }",
    "27 1 2 *",
    "76 1Ha 2 1",
    "21 3 101",
    "0 6 1Hx",
    "999",
  ];
  for (const text of malformed) {
    assert.throws(() => parseCall(text), { name: "MalformedError" }, text);
  }
});

Deno.test("Latin-1 is not Windows-1252", () => {
  assert.equal(decodeLatin1(Uint8Array.of(0x80, 0xe5)), "\u0080å");
  assert.throws(() => encodeLatin1("€"), RangeError);
});

Deno.test("bytes that recur are each read as themselves, and outlive the message", () => {
  const recent = [];
  const read = (bytes) => {
    const message = encodeLatin1(codecs.bytes.write(bytes, "data"));
    const value = codecs.bytes.read(new Reader(message, 0, recent));
    message.fill(0xff);
    return value;
  };
  const alike = fc.array(fc.uint8Array({ min: 0, max: 1, maxLength: 3 }), { minLength: 50 });
  check(fc.property(alike, (all) => assert.deepEqual(all.map(read), all)));
  const isShared = (length) => read(new Uint8Array(length)) === read(new Uint8Array(length));
  assert.deepEqual([64, 65].map(isShared), [true, false]);
});
