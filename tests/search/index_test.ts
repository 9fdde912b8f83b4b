import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { AUX_TAGS } from "../../lib/api/aux_items.ts";
import { encodeAuxItem } from "../../lib/kom/texts/aux_items.ts";
import { confType } from "../../lib/protocol/types.ts";
import { PASSWORD } from "../../lib/sandbox/actor.ts";
import { startLyskomd } from "../../lib/sandbox/lyskomd.ts";
import { startCountingRelay } from "../support/relay.ts";
import { range, times, until } from "../support/waiting.ts";
import { komTest } from "../support/world.ts";
import {
  A_DAY,
  backlogOf,
  crawl,
  fetchedTexts,
  find,
  IN_MEMORY,
  indexOptions,
  numbersOf,
  pathOf,
  startIndexed,
  storedBytes,
  watch,
} from "./support.ts";

const WATCHED = { ...IN_MEMORY, relay: true };

const logs = (world, pattern) => until(() => pattern.test(world.log), `${pattern} in the log`);

const indexFile = (world) => `${world.indexing.dataDir}/index-kom.db`;

/** One needle under some hay, in an open conference. */
async function haystack(world, hay = 30) {
  const cast = await world.cast();
  const needle = await cast.bo.write("Nål\nhär", { to: [cast.conf] });
  await times(hay, (at) => cast.bo.write(`Hö\nstrå${at}`, { to: [cast.conf] }));
  return { ...cast, needle };
}

async function assertIndexFinds(world, person, needle) {
  assert.deepEqual(await watch(world, await world.session(person), { q: "nål" }), {
    found: [needle],
    fetched: [needle],
  });
}

komTest("a search fetches the hits, and what the index does not cover", WATCHED, async (world) => {
  const { asa, bo, needle } = await haystack(world);
  const closed = await asa.createConference("Closed", { rd_prot: 1 });
  const letters = [
    await bo.write("Nål\n", { to: [asa.persNo] }),
    await asa.write("Hö\n", { to: [bo.persNo] }),
  ];
  const inside = await times(
    600,
    (at) => bo.write(at === 400 ? "Nål\n" : "Hö\n", { to: [closed] }),
  );
  await startIndexed(world);
  assert.deepEqual(await watch(world, await world.session(asa), { q: "nål" }), {
    found: [inside[400], letters[0], needle],
    fetched: [needle, ...letters, ...inside].toReversed(),
  });
});

komTest("an indexed search takes a few round trips", IN_MEMORY, async (world) => {
  const { asa, bo, conf, needle } = await haystack(world, 1000);
  const commenter = await world.actor("Cecilia");
  await commenter.write("Svar\n", { to: [conf], commentTo: needle });
  await bo.write("Brev\n", { to: [asa.persNo] });
  const relay = world.keep(startCountingRelay(world.lyskomd));
  await startIndexed(world, {}, relay);
  // The crawler's own round trips count too, so the best of a few tries is taken.
  for (const [q, count] of [["nål", 1], ["hö", 20], ['"strå7"', 1]]) {
    const rounds = [];
    for (const _ of range(3)) {
      const api = await world.session(asa);
      relay.rounds = 0;
      assert.equal((await api.get(pathOf({ q }))).texts.length, count);
      rounds.push(relay.rounds);
    }
    assert.ok(Math.min(...rounds) <= 4, `${q} took ${rounds}`);
  }
});

komTest("the crawler is one invisible connection that only reads", WATCHED, async (world) => {
  const { bo, api } = await haystack(world);
  await api.expect(204, "DELETE", "sessions/0");
  await until(() => world.relay.sockets.size === 0);
  world.relay.sent = "";
  await startIndexed(world);
  await crawl(world, A_DAY);

  assert.equal(world.relay.sockets.size, 1);
  const who = { want_visible: false, want_invisible: true, active_last: 0 };
  assert.deepEqual((await bo.call("who-is-on-dynamic", who)).map(({ person }) => person), [
    world.indexer.persNo,
  ]);
  const made = new Set([...world.relay.sent.matchAll(/^ *\d+ (\d+)/gm)].map(([, call]) => +call));
  assert.deepEqual(made, new Set([120, 113, 35, 76, 80, 69, 62, 114, 115, 112, 91, 103, 90, 25]));
  await logs(world, /"index-started","server":"kom","backlog":31}[^]*"index-complete"/);
  assert.ok(!world.log.includes(PASSWORD));
  for (const { name } of Deno.readDirSync(world.indexing.dataDir)) {
    assert.equal(Deno.statSync(`${world.indexing.dataDir}/${name}`).mode & 0o077, 0, name);
  }
  const isStored = (text) => storedBytes(world).includes(Buffer.from(text).toString("latin1"));
  assert.deepEqual(["strå0", "Hö", "hö strå", "hö\nstrå"].filter(isStored), ["strå0"]);
});

komTest("the crawler keeps to its rate, and resumes where it stopped", WATCHED, async (world) => {
  const { asa, needle } = await haystack(world, 400);
  world.indexer = await world.actor("Indexer");
  world.indexing = await indexOptions(world, "Indexer");
  const release = world.relay.hold();
  const started = performance.now();
  world.startGateway({ ...world.indexing, indexRate: 50 }, world.relay);
  assert.equal(await backlogOf(world), undefined);
  release();
  await until(async () => await backlogOf(world) <= 351);
  const done = fetchedTexts(world);
  assert.ok(done.length <= 5 + 50 * (performance.now() - started) / 1000);
  const api = await world.session(asa);
  assert.deepEqual(await find(api, { q: "nål" }), [needle], "what it has yet to reach is scanned");
  const { next: cursor } = await api.get("texts/?q=hö&limit=200");

  await world.gateway.close(0);
  world.relay.sent = "";
  await startIndexed(world);
  assert.ok(fetchedTexts(world).filter((textNo) => done.includes(textNo)).length <= 16 + 5);
  assert.equal(await backlogOf(world), 0);
  await assertIndexFinds(world, asa, needle);
  const rest = await (await world.session(asa)).get(pathOf({ q: "hö", limit: 200, cursor }));
  assert.deepEqual(numbersOf(rest), range(200, needle + 1).toReversed());
});

komTest("the crawler follows new texts and new conferences by itself", WATCHED, async (world) => {
  const { asa, bo, conf } = await world.cast();
  await startIndexed(world);
  const api = await world.session(asa);
  const fresh = await bo.createConference("New");
  const [needle] = await times(
    3,
    (at) => bo.write(at ? "Hö\n" : "Nål\n", { to: [at % 2 ? conf : fresh] }),
  );
  assert.deepEqual(await find(api, { q: "nål" }), [needle]);
  await until(async () => (await watch(world, api, { q: "nål" })).fetched.length === 1);
});

komTest(
  "texts that are deleted, moved or closed leave the files within a day",
  WATCHED,
  async (world) => {
    const { bo, conf } = await haystack(world);
    const [closing, hiding, ending] = await times(3, (at) => bo.createConference(`Nr ${at}`));
    // FTS5 stores only what a word does not share with the one before, so these start differently.
    const words = ["azqzqzq", "bzqzqzq", "czqzqzq", "dzqzqzq", "ezqzqzq"];
    const [deleted, moved] = await Promise.all(
      [conf, conf, closing, hiding, ending].map((confNo, at) =>
        bo.write(words[at], { to: [confNo] })
      ),
    );
    await bo.write("kzqzqzq", { to: [conf, closing] });
    await startIndexed(world);
    assert.ok(words.every((word) => storedBytes(world).includes(word)));

    await bo.call("delete-text", { text_no: deleted });
    await bo.call("sub-recipient", { text_no: moved, conf_no: conf });
    await bo.call("set-conf-type", { conf_no: closing, type: { ...confType.none, rd_prot: 1 } });
    await bo.call("set-conf-type", {
      conf_no: hiding,
      type: { ...confType.none, rd_prot: 1, secret: 1 },
    });
    await bo.call("delete-conf", { conf_no: ending });
    await crawl(world, A_DAY);
    assert.deepEqual([...words, "kzqzqzq"].filter((word) => storedBytes(world).includes(word)), [
      "kzqzqzq",
    ]);
  },
);

komTest("a text that is given another charset is indexed again within a day", async (world) => {
  const { asa, bo, conf } = await world.cast();
  const text_no = await bo.write(Uint8Array.of(0xd4, 0xc1, 0xcb), {
    to: [conf],
    contentType: null,
  });
  await startIndexed(world);
  const data = "text/plain;charset=koi8-r";
  const add = [encodeAuxItem({ tag: AUX_TAGS["content-type"], data }, "type")];
  await bo.call("modify-text-info", { text_no, delete: [], add });
  await crawl(world, A_DAY);
  assert.deepEqual(await find(await world.session(asa), { q: "так" }), [text_no]);
});

function runSql(file, sql) {
  const database = new DatabaseSync(file);
  database.exec(sql);
  database.close();
}

const DAMAGES = {
  "is no database": (file) => Deno.writeTextFileSync(file, "Something else. ".repeat(500)),
  "is cut short": (file) => Deno.truncateSync(file, 20_000),
  "has lost words": (file) => {
    const bytes = Buffer.from(Deno.readFileSync(file));
    const page = bytes.indexOf("nål") & ~4095;
    Deno.writeFileSync(file, bytes.fill(0, page, page + 4096));
  },
  "is from the release before": (file) =>
    runSql(
      file,
      `UPDATE about SET word_rules = 1; ALTER TABLE texts RENAME COLUMN signature TO read_as;
      UPDATE texts SET read_as = 'text/x-kom-basic;utf-8'`,
    ),
  "is from a later version": (file) => runSql(file, "PRAGMA user_version = 99"),
};

for (const [state, damage] of Object.entries(DAMAGES)) {
  komTest(
    `an index that ${state} is rebuilt, and kept sessions go on`,
    WATCHED,
    async (world) => {
      const { asa, needle } = await haystack(world);
      await startIndexed(world, { keepSessions: true });
      const api = await world.session(asa);
      await world.gateway.close(0);
      damage(indexFile(world));

      api.url = world.startGateway({ ...world.indexing, keepSessions: true }, world.relay).url;
      assert.deepEqual(await find(api, { q: "nål" }), [needle]);
      await crawl(world);
      await logs(world, /index-rebuilding/);
      assert.deepEqual(await watch(world, api, { q: "nål" }), {
        found: [needle],
        fetched: [needle],
      });
    },
  );
}

komTest(
  "a search that runs into damage scans, and has the index rebuilt",
  WATCHED,
  async (world) => {
    const { asa, needle } = await haystack(world);
    await startIndexed(world);
    runSql(indexFile(world), "DROP TABLE words");
    assert.deepEqual(await find(await world.session(asa), { q: "nål" }), [needle]);
    await logs(world, /index-rebuilding/);
    await crawl(world);
    await assertIndexFinds(world, asa, needle);
  },
);

komTest("an index of another database is not used, but rebuilt", WATCHED, async (world) => {
  await haystack(world);
  await startIndexed(world);
  // The same persons, conferences and text numbers, and texts of the same sizes.
  const other = world.lyskomd = await startLyskomd(IN_MEMORY.lyskomd);
  world.keep({ close: other.stop });
  world.relay.target = other;
  const { asa, bo, conf } = await world.cast();
  await world.actor("Indexer");
  await bo.write("Hål\nhär", { to: [conf] });
  const [needle] = await times(
    30,
    (at) => bo.write(at ? `Hö\nstrå${at}` : "Hö\nnål 0", { to: [conf] }),
  );
  world.relay.dropAll();
  await logs(world, /index-failed/);
  assert.deepEqual(await find(await world.session(asa), { q: "nål" }), [needle]);
  await logs(world, /"index-rebuilding".*another database/);
  await crawl(world);
  await assertIndexFinds(world, asa, needle);
});

komTest(
  "a dead server is logged, and its index is used again when it is back",
  WATCHED,
  async (world) => {
    const { asa, needle } = await haystack(world);
    await startIndexed(world);
    await world.lyskomd.restart(async () => {
      await logs(world, /index-failed/);
      assert.equal(await backlogOf(world), undefined);
    });
    await crawl(world);
    await assertIndexFinds(world, asa, needle);
    world.services.log.flush();
    assert.doesNotMatch(world.log, /index-rebuilding/);
  },
);

komTest("a wrong password, person or file is logged, and searches scan", WATCHED, async (world) => {
  const { asa, needle } = await haystack(world);
  await times(2, (at) => world.actor(`Indexer ${at}`));
  const missing = await indexOptions(world, "Indexer 0");
  await Deno.remove(missing.indexAs[0].passwordFile);
  const wrong = await indexOptions(world, "Indexer 0", "felaktigt");
  for (
    const [options, reason] of [
      [missing, /Cannot read the password file .*No such file/],
      [await indexOptions(world, "Indexer 0", Buffer.from("lös", "latin1")), /save it as UTF-8/],
      [await indexOptions(world, "Indexer"), /matches 2 persons/],
      [await indexOptions(world, "99999"), /Cannot log in as .*pers_no/],
      [wrong, /Cannot log in as .*InvalidPassword/],
    ]
  ) {
    world.startGateway(options, world.relay);
    await logs(world, reason);
    assert.deepEqual(await find(await world.session(asa), { q: "nål" }), [needle]);
    assert.equal(await backlogOf(world), undefined);
  }
  assert.doesNotMatch(world.log, /felaktigt/);
  await Deno.writeTextFile(wrong.indexAs[0].passwordFile, PASSWORD);
  await crawl(world);
  await assertIndexFinds(world, asa, needle);
});

komTest("a password file works however it was saved, for a name or a number", async (world) => {
  const person = await world.actor("Sök Robot");
  await world.actor("Sök Robot den andra");
  const { persNo: pers_no } = person;
  await person.call("set-passwd", { pers_no, old_pwd: PASSWORD, new_pwd: "lös en" });
  for (
    const [who, saved] of [
      ["sök robot", "lös en"],
      [pers_no, "\ufefflös en\r\n"],
      [`#${pers_no}`, "lös en\n\n".normalize("NFD")],
      [pers_no, Buffer.from("\ufefflös en\r\n", "utf16le")],
    ]
  ) {
    world.startGateway(await indexOptions(world, who, saved));
    await until(async () => await backlogOf(world) === 0);
  }
});

komTest(
  "a text that the crawler was refused is still found, and tried again",
  WATCHED,
  async (world) => {
    const { asa, bo, conf, needle } = await haystack(world, 20);
    world.indexer = await world.actor("Indexer");
    world.indexing = await indexOptions(world, "Indexer");
    world.startGateway({ ...world.indexing, indexRate: 20 }, world.relay);
    await until(async () => await backlogOf(world) >= 0);
    const setClosed = (rd_prot) =>
      bo.call("set-conf-type", { conf_no: conf, type: { ...confType.none, rd_prot } });
    await setClosed(1);
    await until(async () => await backlogOf(world) === 0);
    await setClosed(0);
    assert.deepEqual(await find(await world.session(asa), { q: "nål" }), [needle]);
    await crawl(world, A_DAY);
    await assertIndexFinds(world, asa, needle);
  },
);

komTest("more texts than a request can list are scanned, and give the same answer", {
  ...IN_MEMORY,
}, async (world) => {
  const { asa, bo, needle } = await haystack(world);
  const closed = await asa.createConference("Closed", { rd_prot: 1 });
  const inside = await times(
    24_000,
    (at) => bo.write(at % 23_999 ? "Hö" : "Nål", { to: [closed] }),
  );
  await startIndexed(world, { memoryBudget: 8 * 2 ** 20 });
  const api = await world.session(asa);
  assert.deepEqual(await find(api, { q: "nål" }), [inside.at(-1), inside[0], needle]);
  assert.deepEqual(numbersOf(await api.get(`texts/?conf_no=${closed}&limit=1`)), [inside.at(-1)]);
});
