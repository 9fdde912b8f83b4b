// What the client makes of texts and errors. None of it needs a server or a browser.

import assert from "node:assert/strict";
import { errorFor } from "../../lib/sdk/errors.ts";
import { groupIntoThreads } from "../../web/features/conferences/threads.ts";
import { explain } from "../../web/core/errors.ts";
import { matchesWords, outsideLatin1 } from "../../web/core/format.ts";
import { chooseLanguage } from "../../web/core/language.ts";
import { matchPath } from "../../web/core/paths.ts";
import { t } from "../../web/core/texts.ts";
import { splitAtLinks } from "../../web/text/links.ts";

const linksIn = (text) => splitAtLinks(text).flatMap(({ href }) => href ?? []);

Deno.test("an address keeps its own brackets, and not the sentence's", () => {
  const wiki = "https://sv.wikipedia.org/wiki/KOM_(BBS)";
  for (const text of [wiki, `Se ${wiki}.`, `(se ${wiki})`, `<${wiki}>`, `"${wiki}", sa hon`]) {
    assert.deepEqual(linksIn(text), [wiki], text);
  }
  assert.deepEqual(linksIn("(https://example.org/a), www.example.org/12345! bo@example.org"), [
    "https://example.org/a",
    "https://www.example.org/12345",
    "mailto:bo@example.org",
  ]);
  assert.deepEqual(linksIn("https://example.org/räksmörgås?a=1&b=2#c"), [
    "https://example.org/räksmörgås?a=1&b=2#c",
  ]);
  assert.deepEqual(linksIn("javascript://%0aalert(1) file:///etc/hosts data://x main.py"), []);
});

Deno.test("text numbers are links, and years, prices and telephone numbers are not", () => {
  assert.deepEqual(
    linksIn("Se inlägg 12, Text 7 och #99. Även 23456789. (10004711)"),
    [12, 7, 99, 23456789, 10004711].map((number) => `#/text/${number}`),
  );
  assert.deepEqual(
    linksIn("År 1998 kl 12:30, 15000 kr, 013-281000, 3.14159, a12345, context 5"),
    [],
  );
});

Deno.test("a conference's texts make threads, also where the texts between them are missing", () => {
  const text = (text_no, subject, ...parents) => ({
    text_no,
    subject,
    comment_to_list: parents.map((text_no) => ({ text_no })),
  });
  const threads = groupIntoThreads([
    text(19, "Changed subject", 12),
    text(18, "Old", 2),
    text(17, "Fika"),
    text(16, "Old", 1),
    text(15, "Loop", 14),
    text(14, "Loop", 15),
    text(12, "Fika", 11),
    text(11, "Fika"),
  ]);
  assert.deepEqual(threads.map((thread) => thread.map(({ text_no }) => text_no)), [
    [11, 12, 19],
    [16, 18],
    [17],
    [14, 15],
  ]);
});

Deno.test("no error is told in the API's words", () => {
  const reply = (status, body, headers) =>
    errorFor(new Response(null, { status, headers }), JSON.stringify(body));
  const own = (status, error_name, headers) =>
    reply(status, { error_type: "httpkom", error_name, error_msg: "Words of no weight." }, headers);
  const refusal = (status, error_msg) => reply(status, { error_type: "protocol-a", error_msg });
  const soon = { "retry-after": "30" };
  for (
    const [error, expected] of [
      [own(400, "not-latin1"), t.errors.notLatin1],
      [own(400, "bad-input"), t.errors.refused],
      [refusal(401, "InvalidPassword"), t.refusals.InvalidPassword],
      [refusal(400, "IllegalMisc"), t.errors.refused],
      [own(413, "body-too-large"), t.refusals.StringTooLong],
      [own(429, "rate-limited", soon), t.errors.busy(30)],
      [own(503, "gateway-full", soon), t.errors.full],
      [own(502, "server-unreachable"), t.errors.serverDown],
      [own(503, "server-unreachable", soon), t.errors.serverDown],
      [own(503, "gateway-stopping", soon), t.errors.offline],
      [errorFor(new Response(null, { status: 502 }), "<h1>Bad gateway"), t.errors.offline],
      [new URIError("URI malformed"), t.errors.unknown],
    ]
  ) assert.equal(explain(error), expected);
});

Deno.test("the language, names and paths are read as people give them", () => {
  assert.deepEqual(
    [["sv-FI"], ["de", "sv", "en"], ["en-US", "sv"], ["sva"], []].map(chooseLanguage),
    ["sv", "sv", "en", "en", "en"],
  );
  assert.ok(matchesWords("Köket (och) fika", " FIKA kok"));
  assert.ok(!matchesWords("Köket", "fika"));
  assert.deepEqual(outsideLatin1("Ra\u0308ka 👍🏽 € 👍🏽"), ["👍🏽", "€"]);
  assert.deepEqual(matchPath("/text/:no", "/text/12/"), { no: "12" });
  assert.equal(matchPath("/text/:no", "/text/%"), undefined);
});
