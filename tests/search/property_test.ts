// The index, the scan and a plain reading of every text must agree, whatever has happened.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { KomError } from "../../lib/protocol/errors.ts";
import { confType, membershipType } from "../../lib/protocol/types.ts";
import { MAX_EXTRA_QUESTIONS, MAX_NAMES_WITH_PERSONS } from "../../lib/search/conference_groups.ts";
import { range } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  A_DAY,
  addStrangers,
  crawl,
  IN_MEMORY,
  indexOptions,
  pagesOf,
  writeWithAux,
} from "./support.ts";

const SEEDS = Deno.env.get("SEARCH_SEEDS")?.split(",").map(Number) ?? [1, 2, 3, 4];
const [ROUNDS, CHANGES, QUERIES] = [8, 30, 14];

/** The words of one row are forms of each other, and no others are. */
const FAMILIES = [
  ["kaka", "kakorna"],
  ["idé", "ide", "idéer"],
  ["müller", "muller"],
  ["bulle", "bullar"],
  ["kanelbullarna"],
  ["meeting", "meetings"],
  ["öl", "øl"],
  ...["kaffe", "kaffekopp", "räka", "raka", "råka", "or", "not", "42"].map((word) => [word]),
];
const WORDS = FAMILIES.flat();

/** The longer words that a leading star adds. */
const COMPOUNDS = { bulle: "kanelbullarna", bullar: "kanelbullarna" };
const plain = (word) => word.replace("é", "e").replace("ü", "u").replace("ø", "ö");

/** A run of an unspaced script is written as one word, and found by any part of it. */
const RUNS = ["会議", "会議室", "大会", "議長", "회의실", "회의"];
const SIGNED = ["c", "c++", "c#"];
const UNICODE_WORDS = [...WORDS, ...RUNS, ...SIGNED];

const STORAGE = [
  ["text/x-kom-basic;charset=utf-8", "utf8"],
  ["text/plain;charset=iso-8859-1", "latin1"],
  ["text/plain;charset=utf-16le", "utf16le"],
  ["text/html;charset=utf-8", "utf8"],
  ["text/html", "latin1"],
  [null, "latin1"],
  ["image/png", "latin1"],
  ["x-kom/user-area", "latin1"],
];
const KINDS = [{}, {}, { rd_prot: 1 }, { rd_prot: 1, secret: 1 }];

const pick = fc.nat(9999);
const of = (list, number) => list[number % list.length];
const words = (minLength, maxLength) =>
  fc.array(fc.constantFrom(...UNICODE_WORDS), { minLength, maxLength });
const seldom = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, arbitrary);

const change = fc.record({
  kind: fc.constantFrom(
    ...Array(8).fill("write"),
    ...[
      "create",
      "retype",
      "join",
      "join",
      "leave",
      "add",
      "add",
      "remove",
      "delete",
      "mark",
      "mark",
    ],
  ),
  picks: fc.array(pick, { minLength: 5, maxLength: 5 }),
  subject: words(0, 2),
  body: words(0, 7),
  sender: seldom(words(1, 2)),
  fileName: seldom(words(1, 2)),
});

const term = fc.record({
  word: fc.constantFrom(...UNICODE_WORDS),
  cut: seldom(fc.constantFrom(3, 5)),
  star: fc.boolean(),
});
const phrases = fc.array(
  fc.oneof({ arbitrary: fc.tuple(term), weight: 3 }, fc.tuple(term, term)),
  { minLength: 1, maxLength: 2 },
);
const search = fc.record({
  viewer: pick,
  joiner: fc.constantFrom("quotes", "-", "@"),
  q: fc.option(phrases, { nil: undefined, freq: 6 }),
  subject: seldom(phrases),
  conf: seldom(pick),
  author: seldom(pick),
  since: seldom(pick),
  until: seldom(pick),
  roots: seldom(fc.constant(true)),
  marked: seldom(fc.constantFrom(true, 1, undefined)),
  order: fc.constantFrom("newest", "oldest"),
  limit: fc.constantFrom(1, 3, 20),
});

const unlessRefused = (call) =>
  call.catch((error) => error instanceof KomError ? null : Promise.reject(error));

/** The words with entities and markup in and between them, and others that nobody would see. */
function toHtml(body, number) {
  const marked = body.map((word) => {
    const [first, ...rest] = [...word].map((sign) =>
      sign > "~" ? `&#${sign.codePointAt(0)};` : sign
    );
    return `<b title="kaka">${first}</b>${rest.join("")}`;
  });
  const between = of(["<br>", " <!-- öl --> ", "</p><p>", "&nbsp;<i hidden>kaffe</i>"], number);
  return `<style>raka</style><p class="not">${marked.join(between)}`;
}

/** Many changes are refused, which is as good as any other outcome. */
async function apply(
  { people, conferences, texts },
  { kind, picks: [a, b, c, d, e], subject, body, sender, fileName },
) {
  const person = of(people, a);
  const { confNo: conf_no, owner } = of(conferences, b);
  const { textNo: text_no = 1, writer = person } = of(texts, c) ?? {};
  switch (kind) {
    case "write": {
      const [contentType, encoding] = of(STORAGE, d);
      // Latin-1 has no Han or Hangul, but HTML can name them.
      const fits = (word) => encoding !== "latin1" || !RUNS.includes(word);
      subject = subject.filter(fits);
      const isHtml = contentType?.startsWith("text/html");
      if (!isHtml) body = body.filter(fits);
      const written = isHtml ? toHtml(body, e) : body.join(of([" ", ", ", " \n", "-"], e));
      const aux = JSON.parse(JSON.stringify({
        "content-type": contentType ?? undefined,
        "mx-author": sender?.join(" "),
        "mx-mime-file-name": fileName && `${fileName.join("_")}.pdf`,
      }));
      const textNo = await writeWithAux(
        person,
        e % 11 ? conf_no : 0,
        Buffer.from(`${subject.join(" ").toUpperCase()}\n${written}`, encoding),
        aux,
        e % 3 === 0 && texts.length ? [{ type: "comm-to", value: text_no }] : [],
      );
      const parts = [subject, contentType === "image/png" ? [] : body, sender, fileName];
      return texts.push({
        textNo,
        writer: person,
        contentType,
        subject,
        parts: parts.filter(Boolean),
      });
    }
    case "create": {
      const confNo = await person.createConference(`Nr ${conferences.length}`, of(KINDS, c));
      return conferences.push({ confNo, owner: person });
    }
    case "retype": {
      const letterbox = Number(conf_no === owner.persNo);
      return owner.call("set-conf-type", {
        conf_no,
        type: { ...confType.none, ...of(KINDS, c), letterbox },
      });
    }
    case "join": {
      const membership = { priority: 1, where: 0, type: membershipType.none };
      return owner.call("add-member", { conf_no, pers_no: person.persNo, ...membership });
    }
    case "leave":
      return person.call("sub-member", { conf_no, pers_no: person.persNo });
    case "add":
      return writer.call("add-recipient", {
        text_no,
        conf_no,
        recpt_type: of(["recpt", "cc-recpt", "bcc-recpt"], d),
      });
    case "remove": {
      const [recipient = 3] = recipientsOf(await writer.call("get-text-stat", { text_no }));
      return writer.call("sub-recipient", { text_no, conf_no: recipient });
    }
    case "delete":
      return writer.call("delete-text", { text_no });
    case "mark":
      return person.call("mark-text", { text_no, mark_type: d % 2 });
  }
}

/** The changes that only the crawler's next round finds on a large server. */
async function isUnannounced({ people, conferences }, { kind, picks: [, b] }) {
  const { confNo: conf_no, owner } = of(conferences, b);
  if (kind !== "add") return kind === "retype" && conf_no === owner.persNo;
  const { type } = await unlessRefused(owner.call("get-uconf-stat", { conf_no })) ?? {};
  const asked = { conf_no, want_read_ranges: false, max_ranges: 0 };
  const memberships = await Promise.all(
    people.map((person) =>
      unlessRefused(person.call("query-read-texts", { ...asked, pers_no: person.persNo }))
    ),
  );
  return !type?.rd_prot && !memberships.some(Boolean);
}

const recipientsOf = ({ misc_info }) =>
  misc_info.filter(({ type }) => type.endsWith("recpt")).map(({ value }) => value);

/** Every text that the server gives this person, with the words that it was written from. */
async function readEverything(viewer, { conferences, texts }) {
  const marks = await viewer.call("get-marks");
  const open = new Set();
  await Promise.all(conferences.map(async ({ confNo: conf_no }) => {
    const last = { conf_no, local_no_ceiling: 0, no_of_existing_texts: 1 };
    if (await unlessRefused(viewer.call("local-to-global-reverse", last))) open.add(conf_no);
  }));
  const read = await Promise.all(texts.map(async (text) => {
    const stat = await unlessRefused(viewer.call("get-text-stat", { text_no: text.textNo }));
    return stat && {
      ...text,
      stat,
      mark: marks.find(({ text_no }) => text_no === text.textNo)?.type,
      isCovered: stat.author === viewer.persNo || recipientsOf(stat).some((no) => open.has(no)),
    };
  }));
  return read.filter((text) => text && text.contentType !== "x-kom/user-area");
}

const isCut = ({ word, cut }) => cut <= word.length && WORDS.includes(word);

const isEnding = (term, isFirst, isExact) =>
  term.star && isFirst && !isExact && !isCut(term) && term.word.length >= 4 &&
  WORDS.includes(term.word);

/** A phrase may begin and end inside a run of an unspaced script, and may leave out a last sign. */
function isMatch(word = "", term, isFirst, isLast, isExact) {
  const [written, asked] = [word, term.word].map(isExact ? String : plain);
  if (isCut(term)) return written.startsWith(asked.slice(0, term.cut));
  if (term.word === "c" && isLast) return SIGNED.includes(word);
  if (RUNS.includes(term.word)) {
    return new RegExp(`${isFirst ? "" : "^"}${term.word}${isLast ? "" : "$"}`).test(word);
  }
  if (isEnding(term, isFirst, isExact) && isLast && COMPOUNDS[term.word] === word) return true;
  return written === asked ||
    isLast && !isExact &&
      FAMILIES.some((forms) => forms.includes(word) && forms.includes(term.word));
}

const holds = (words, phrase, joiner) =>
  words.some((_, at) =>
    phrase.every((term, offset) =>
      isMatch(
        words[at + offset],
        term,
        offset === 0,
        offset === phrase.length - 1,
        joiner === "quotes",
      )
    )
  );

const typed = (phrases, joiner) =>
  phrases?.map((phrase) => {
    const terms = phrase.map((term, at) => {
      if (isCut(term)) return `${term.word.slice(0, term.cut)}*`;
      return isEnding(term, at === 0, joiner === "quotes") ? `*${term.word}` : term.word;
    });
    return joiner === "quotes" ? `"${terms.join(" ")}"` : terms.join(joiner);
  }).join(" ");

function plainAnswer(readable, { q = [], subject = [], joiner }, query) {
  const { conf_no, author, since, until, roots, marked, order } = query;
  const found = readable.filter((text) =>
    (marked
      ? text.mark !== undefined && (marked === true || marked === text.mark)
      : text.isCovered) &&
    q.every((phrase) => text.parts.some((part) => holds(part, phrase, joiner))) &&
    subject.every((phrase) => holds(text.subject, phrase, joiner)) &&
    (!conf_no || recipientsOf(text.stat).includes(conf_no)) &&
    (!author || text.stat.author === author) &&
    (!since || text.stat.creation_time >= new Date(since)) &&
    (!until || text.stat.creation_time <= new Date(until)) &&
    (!roots || !text.stat.misc_info.some(({ type }) => type === "comm-to"))
  ).map(({ textNo }) => textNo);
  return order === "newest" ? found.toReversed() : found;
}

for (const seed of SEEDS) {
  // On a large server a search does not ask about every conference.
  const isLarge = seed % 2 === 0;
  komTest(
    `the index, the scan and a plain reading agree (seed ${seed}${
      isLarge ? ", a large server" : ""
    })`,
    IN_MEMORY,
    async (world) => {
      if (isLarge) await addStrangers(world.lyskomd, MAX_NAMES_WITH_PERSONS, MAX_EXTRA_QUESTIONS);
      const people = [];
      for (const name of ["Indexer", "Åsa", "Bo", "Cecilia"]) people.push(await world.actor(name));
      const conferences = people.map((owner) => ({ confNo: owner.persNo, owner }));
      for (const [at, kind] of KINDS.entries()) {
        const owner = of(people, at + seed);
        conferences.push({ confNo: await owner.createConference(`First ${at}`, kind), owner });
      }
      const state = { people, conferences, texts: [] };
      const scanning = await Promise.all(people.map((person) => world.session(person)));
      world.startGateway(await indexOptions(world, "Indexer"));
      const indexed = await Promise.all(people.map((person) => world.session(person)));
      await crawl(world);

      const sample = (
        arbitrary,
        numRuns,
        round,
      ) => fc.sample(arbitrary, { seed: seed * 1000 + round, numRuns, unbiased: true });
      let answersWithTexts = 0;
      for (const round of range(ROUNDS)) {
        const changes = await sample(change, CHANGES, round);
        for (const [at, next] of changes.entries()) {
          await unlessRefused(apply(state, next));
          if (isLarge && await isUnannounced(state, next)) await crawl(world, 60);
          // The index is up to date in some rounds, and behind in others.
          if (at === of([CHANGES - 1, CHANGES / 2, -1], round)) {
            await crawl(world, round % 2 ? A_DAY : 3600);
          }
        }
        const readable = await Promise.all(people.map((person) => readEverything(person, state)));
        for (const wanted of await sample(search, QUERIES, round)) {
          const viewer = wanted.viewer % people.length;
          const timeOf = (number) => of(readable[viewer], number)?.stat.creation_time.toISOString();
          // The server tells a session of changes before it answers that session's next call.
          if (isLarge) {
            await Promise.all(indexed.map((api) => api.get("sessions/current/who-am-i")));
          }
          const query = JSON.parse(JSON.stringify({
            q: typed(wanted.q, wanted.joiner),
            subject: typed(wanted.subject, wanted.joiner),
            conf_no: of(conferences, wanted.conf)?.confNo,
            author: of(people, wanted.author)?.persNo,
            since: timeOf(wanted.since),
            until: timeOf(wanted.until),
            roots: wanted.roots,
            marked: wanted.marked,
            order: wanted.order,
            limit: wanted.limit,
          }));
          const [byScan, byIndex] = await Promise.all(
            [scanning, indexed].map(async (sessions) =>
              (await pagesOf(sessions[viewer], query)).flatMap(({ texts }) => texts)
            ),
          );
          const expected = plainAnswer(readable[viewer], wanted, query);
          const place = `round ${round}, ${people[viewer].name}: ${JSON.stringify(query)}`;
          const numbers = [byScan, byIndex].map((texts) => texts.map(({ text_no }) => text_no));
          assert.deepEqual({ place, numbers }, { place, numbers: [expected, expected] });
          assert.deepEqual(
            byIndex.map(({ snippet, matches }) => [snippet, matches]),
            byScan.map(({ snippet, matches }) => [snippet, matches]),
          );
          if (expected.length > 0) answersWithTexts++;
        }
      }
      assert.ok(answersWithTexts > ROUNDS * QUERIES / 4, `${answersWithTexts} answers had texts`);
      world.services.log.flush();
      assert.doesNotMatch(world.log, /index-(failed|rebuilding)/);
    },
  );
}
