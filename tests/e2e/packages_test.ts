// Each way to install gives the command `httpkom`, which serves a club from outside the checkout.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { dirname } from "node:path";
import { readKeyFile } from "../../lib/push/key_file.ts";
import { VERSION } from "../../lib/version.ts";
import { servesAClub, startInstalled } from "../support/club.ts";
import { kill, serversIn, signUp, whenServing } from "../support/own_server.ts";
import { clubThatLasts } from "../support/lasting_club.ts";
import { LACKS_EMACS } from "../support/emacs.ts";
import { sparePort } from "../support/ports.ts";
import { findProgram, ROOT, run, scratchFolder, start } from "../support/programs.ts";
import { IN_BROWSER } from "../support/browser.ts";
import { webTest } from "../support/web.ts";

const deno = Deno.execPath();
const needs = (...programs) => ({
  ignore: IN_BROWSER.ignore || !programs.every((name) => findProgram(name)),
});
const read = (path) => fs.readFileSync(path, "utf8");

async function outputOf(command, options) {
  const { code, output } = await run(command, options);
  assert.equal(code, 0, output);
  return output;
}

let building;

/** The tarball and the Debian package, built once. */
function built() {
  return building ??= (async () => {
    const folder = await Deno.makeTempDir();
    const jobs = findProgram("dpkg-deb") ? ["tarball", "deb"] : ["tarball"];
    await outputOf([deno, "run", "--allow-all", "tools/package/main.ts", "--out", folder, ...jobs]);
    const deb = fs.readdirSync(folder).find((name) => name.endsWith(".deb"));
    return { folder, tarball: `${folder}/httpkom-deno-${VERSION}.tgz`, deb: `${folder}/${deb}` };
  })();
}

Deno.test.afterAll(async () => building && fs.rmSync((await building).folder, { recursive: true }));

/** The manual's command that starts with these words. */
function commandInManual(start, page = "docs/operator-guide.md") {
  const manual = read(`${ROOT}/${page}`);
  const line = manual.split("\n").find((line) => line.startsWith(start));
  assert.ok(line, start);
  return line;
}

/** A search path with Node and npm, and no Deno. */
function pathWithNodeAlone(root) {
  fs.mkdirSync(`${root}/node`);
  for (const name of ["node", "npm"]) fs.symlinkSync(findProgram(name), `${root}/node/${name}`);
  const others = Deno.env.get("PATH").split(":").filter((it) => !fs.existsSync(`${it}/deno`));
  return [`${root}/node`, ...others].join(":");
}

async function installWithNpm(world, line) {
  const root = await scratchFolder(world);
  const env = { PATH: pathWithNodeAlone(root) };
  const quiet = { npm_config_audit: "false", npm_config_update_notifier: "false" };
  await outputOf(["sh", "-ec", line], {
    cwd: root,
    env: { ...env, ...quiet, npm_config_prefer_offline: "true", npm_config_prefix: `${root}/all` },
  });
  return { root, env };
}

const withConfig = (program, root) => [program, "--config", `${root}/etc/httpkom.cfg`];

webTest("installed from a git URL, with Node alone", needs("git", "npm"), async (world) => {
  // A repository of its own, so that this tests the files as they are and not the last commit.
  const origin = await scratchFolder(world);
  const git = ["git", `--git-dir=${origin}`, `--work-tree=${ROOT}`];
  const author = ["-c", "user.name=a", "-c", "user.email=a@b"];
  await outputOf(["git", "init", "--bare", origin]);
  await outputOf([...git, "add", "--all"]);
  await outputOf([...git, ...author, "commit", "--no-gpg-sign", "-nqm", "All"]);

  const line = commandInManual("npm install git+file://", "README.md").replace(
    /file:\S+/,
    `file://${origin}`,
  );
  await assert.rejects(installWithNpm(world, `${line.split("#")[0]} --global`), /"npm pack URL"/);
  const { root, env } = await installWithNpm(world, line);

  // npx puts a shell between itself and the command, so the whole group is stopped, as by Ctrl-C.
  const { host, port } = world.lyskomd;
  const usage = commandInManual("npx httpkom --server", "README.md").split(" #")[0].replace(
    "HOST",
    `${host}:${port}`,
  );
  const { url } = world;
  const command = ["setsid", "sh", "-c", `${usage} --host 127.0.0.1 --port 0`];
  const npx = await startInstalled(world, command, { cwd: root, env });
  try {
    assert.match(await (await fetch(npx.appUrl)).text(), /^<!doctype html>/i);
  } finally {
    Deno.kill(-npx.pid, "SIGINT");
  }
  await npx.ended;
  world.url = url;

  await servesAClub(world, root, withConfig(`${root}/node_modules/.bin/httpkom`, root), { env });
});

webTest("installed from the tarball, with Node alone", needs("npm"), async (world) => {
  const { folder } = await built();
  const line = commandInManual("npm install --global").replace("./dist", folder);
  const { root, env } = await installWithNpm(world, line);
  await servesAClub(world, root, withConfig(`${root}/all/bin/httpkom`, root), { env });
  for (const path of ["deploy/httpkom.cfg", "CHANGELOG.md"]) {
    assert.equal(
      read(`${root}/all/lib/node_modules/httpkom-deno/${path}`),
      read(`${ROOT}/${path}`),
    );
  }
  const notices = read(`${root}/all/lib/node_modules/httpkom-deno/dist/command/NOTICES`);
  assert.ok(/= preact =[^]*= zod =/.test(notices));
  const script = read(`${root}/all/lib/node_modules/httpkom-deno/dist/command/httpkom.js`);
  assert.ok(!script.includes("deno/npm/"), "The script names the builder's cache.");
});

webTest("from the npm package, a new club starts, lasts and moves", {
  ignore: needs("npm").ignore || LACKS_EMACS,
}, async (world) => {
  const { root, env } = await installWithNpm(world, `npm install ${(await built()).tarball}`);
  const usage = commandInManual("npx httpkom --own-server", "README.md").split(" #")[0];
  const [_npx, _httpkom, ...flags] = usage.trim().split(" ");
  await clubThatLasts(world, root, [`${root}/node_modules/.bin/httpkom`, ...flags], env);
});

webTest("installed from a clone, with deno install", async (world) => {
  const root = await scratchFolder(world);
  const { denoDir } = JSON.parse(await outputOf([deno, "info", "--json"]));
  const PATH = `${dirname(deno)}:${Deno.env.get("PATH")}`;
  const env = { DENO_INSTALL_ROOT: root, DENO_DIR: denoDir, PATH };
  await outputOf(["sh", "-ec", commandInManual("deno install --global")], { env });
  await servesAClub(world, root, withConfig(`${root}/bin/httpkom`, root), { env });
});

/** Unpacks the package. `script` runs one of its scripts there, with the service manager faked. */
async function unpack(world) {
  const root = await scratchFolder(world);
  await outputOf(["dpkg-deb", "--raw-extract", (await built()).deb, root]);
  fs.mkdirSync(`${root}/fakes`);
  for (const name of ["deb-systemd-helper", "deb-systemd-invoke", "systemctl"]) {
    const fake = `#!/bin/sh\necho ${name} "$@" >>"$DPKG_ROOT/calls"\n`;
    fs.writeFileSync(`${root}/fakes/${name}`, fake, { mode: 0o755 });
  }
  const env = { DPKG_ROOT: root, PATH: `${root}/fakes:/usr/bin:/bin` };
  const script = (name, ...args) => outputOf([`${root}/DEBIAN/${name}`, ...args], { env });
  const units = `${root}/usr/lib/systemd/system`;
  const unit = read(`${units}/httpkom.service`);

  /** Runs the package's own units that systemd would start, and wait for, before the service. */
  async function startWanted() {
    const [wanted, after] = [/^Wants=(.*)/m, /^After=(.*)/m].map((it) =>
      it.exec(unit)[1].split(" ")
    );
    for (const name of wanted.filter((it) => after.includes(it) && it.startsWith("httpkom"))) {
      const text = read(`${units}/${name}`);
      assert.match(text, /^Type=oneshot$/m);
      assert.doesNotMatch(text, /RemainAfterExit/);
      await outputOf([root + /^ExecStart=(.*)/m.exec(text)[1]], { env });
    }
  }
  return { root, script, units, unit, startWanted };
}

webTest(
  "the Debian package, run as its unit says, and upgraded",
  needs("dpkg-deb"),
  async (world) => {
    const { root, script, unit } = await unpack(world);
    assert.equal(read(`${root}/DEBIAN/conffiles`), "/etc/httpkom.cfg\n");
    assert.equal(read(`${root}/etc/httpkom.cfg`), read(`${ROOT}/deploy/httpkom.cfg`));
    await script("postinst", "configure");
    assert.match(read(`${root}/calls`), /helper enable httpkom.service/);
    const modeOf = (path) => fs.statSync(`${root}/etc/httpkom/${path}`).mode & 0o777;
    assert.deepEqual([".", "push.key", "index-password"].map(modeOf), [0o700, 0o600, 0o600]);
    const key = read(`${root}/etc/httpkom/push.key`);

    const [, state] = /^StateDirectory=(.*)/m.exec(unit);

    // The service gets copies of the secrets, and cannot see the originals.
    const credentials = `${root}/run/credentials/httpkom.service`;
    function loadCredentials() {
      fs.mkdirSync(credentials, { recursive: true });
      for (const [, name, path] of unit.matchAll(/^LoadCredential=(.*):(.*)/gm)) {
        fs.rmSync(`${credentials}/${name}`, { force: true });
        fs.writeFileSync(`${credentials}/${name}`, read(root + path), { mode: 0o440 });
      }
      fs.renameSync(`${root}/etc/httpkom`, `${root}/hidden`);
    }
    const showOriginals = () => fs.renameSync(`${root}/hidden`, `${root}/etc/httpkom`);
    async function upgrade() {
      showOriginals();
      await script("prerm", "upgrade", VERSION);
      await script("postrm", "upgrade", VERSION);
      await script("postinst", "configure", VERSION);
      assert.equal(read(`${root}/etc/httpkom/push.key`), key);
      loadCredentials();
    }

    const command = /^ExecStart=(.*)/m.exec(unit)[1].split(" ").map((it) =>
      it.replace(/^\//, `${root}/`)
    );
    const gateway = await servesAClub(world, root, command, {
      env: { CREDENTIALS_DIRECTORY: credentials, PATH: "/usr/bin:/bin" },
      beforeStart: loadCredentials,
      whileDown: upgrade,
    });
    assert.equal(fs.readlinkSync(`/proc/${gateway.pid}/exe`), `${root}/usr/lib/httpkom/deno`);
    assert.doesNotMatch(read(`/proc/${gateway.pid}/cmdline`), /--allow-\w+\0/);
    assert.ok(!fs.existsSync(`${root}/etc/httpkom`));

    assert.ok(fs.existsSync(`${root}/var/lib/private/${state}/sessions.db`));

    // The operator's commands find the config file, unless they name a server.
    showOriginals();
    const check = async (...flags) => (await run([command[0], "--check", ...flags])).output;
    assert.match(await check(), /^ok .*etc\/httpkom.cfg\.\n(ok .*\n){5}$/);
    assert.doesNotMatch(await check("--server", "own=127.0.0.1:1"), /httpkom.cfg|Data directory/);

    await gateway.close();
    await script("postrm", "remove");
    assert.ok(fs.existsSync(`${root}/var/lib/httpkom/sessions.db`));
    await script("postrm", "purge");
    assert.deepEqual(fs.readdirSync(`${root}/var/lib`, { recursive: true }), ["private"]);
    assert.ok(!fs.existsSync(`${root}/etc/httpkom`));
  },
);

webTest("the Debian package runs a server of its own", needs("dpkg-deb"), async (world) => {
  const { root, script, units } = await unpack(world);
  world.keep({ close: () => kill(serversIn(root)) });
  await script("postinst", "configure");
  const config = read(`${root}/etc/httpkom.cfg`)
    .replace(/^# (?=.*HTTPKOM_OWN_SERVER =)/m, "")
    .replaceAll(/'\/(?=var|etc)/g, `'${root}/`)
    .replaceAll(/= 50[01]1/g, () => `= ${sparePort()}`);
  fs.writeFileSync(`${root}/etc/httpkom.cfg`, config);
  const data = `${root}/var/lib/private/httpkom`;
  fs.mkdirSync(data, { recursive: true });
  fs.symlinkSync("private/httpkom", `${root}/var/lib/httpkom`);
  const httpkom = `${root}/usr/bin/httpkom`;
  const serve = () => whenServing(world, world.keep(start([httpkom], { cwd: root })));
  await outputOf([httpkom, "--check"]);

  const first = await serve();
  const [, token] = /#\/join\/(\w+)/.exec(await outputOf([httpkom, "--admin-link"]));
  const asa = await signUp(world, "Åsa", token);
  assert.equal((await asa.get("/")).kom.name, "Our club");
  const textNo = await asa.post({ to: [asa.persNo], body: "Kvar" });
  const [, nightly] = /^ExecStart=(.*)/m.exec(read(`${units}/httpkom-backup.service`));
  const [, backup] = /is in (.*)\.\n/.exec(await outputOf([root + nightly]));
  assert.match(backup, /\/var\/backups\/httpkom\/[A-Z][a-z]{2}\.tar\.gz$/);
  assert.match(await outputOf([httpkom, "--check"]), /^(ok .*\n)+$/);
  first.kill("SIGTERM");
  assert.equal((await first.ended).code, 0);

  // The guide's way to restore.
  fs.renameSync(data, `${data}.old`);
  await outputOf([httpkom, "--restore", backup]);
  const second = await serve();
  assert.equal((await (await world.session(asa)).get(`texts/${textNo}`)).body, "Kvar");
  second.kill("SIGTERM");
  await second.ended;

  // A flag asks for another club than the service's.
  const other = await outputOf([
    httpkom,
    "--check",
    "--own-server",
    "a",
    "--data-dir",
    `${root}/a`,
  ]);
  assert.doesNotMatch(other, /httpkom.cfg/);

  assert.match(await script("postrm", "purge"), /database is left/);
  assert.deepEqual(fs.readdirSync(data), ["own-server"]);
});

webTest("the service starts without its secret files", needs("dpkg-deb"), async (world) => {
  const { root, script, unit, startWanted } = await unpack(world);
  await script("postinst", "configure");
  const files = [...unit.matchAll(/^LoadCredential=.*:(.*)/gm)].map(([, path]) => root + path);
  assert.equal(files.length, 2);
  for (const lost of [...files, `${root}/etc/httpkom`]) {
    const staying = files.filter((file) => !file.startsWith(lost));
    const before = staying.map(read);
    fs.rmSync(lost, { recursive: true });
    await startWanted();
    assert.deepEqual(files.map((file) => fs.statSync(file).mode & 0o777), [0o600, 0o600]);
    assert.deepEqual(staying.map(read), before);
    assert.ok(readKeyFile(`${root}/etc/httpkom/push.key`));
  }
});

webTest("systemd accepts the unit as hardened, and lintian the package", {
  ...needs("dpkg-deb", "lintian", "systemd-analyze"),
}, async (world) => {
  const { root, units } = await unpack(world);
  assert.ok(!fs.existsSync(`${root}/lib`), "On Debian, /lib is a link that no package may own.");
  const files = fs.readdirSync(units).map((name) => `${units}/${name}`);
  for (const file of files) fs.writeFileSync(file, read(file).replace("=/usr/", `=${root}/usr/`));
  const file = `${units}/httpkom.service`;
  const env = { MANPATH: `${root}/usr/share/man` };
  assert.equal(await outputOf(["systemd-analyze", "verify", ...files], { env }), "");
  await outputOf(["systemd-analyze", "security", "--offline=true", "--threshold=20", file]);
  await outputOf(["lintian", "--fail-on", "error,warning", (await built()).deb]);
});
