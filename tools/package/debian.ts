import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import manifest from "../../package.json" with { type: "json" };
import { manualPage } from "./manual_page.ts";
import { outputOf, ROOT } from "./programs.ts";

const { name: NAME, version: VERSION } = manifest;
const ARCHITECTURE = { x86_64: "amd64", aarch64: "arm64" }[Deno.build.arch];
const MAINTAINER = `The httpkom-deno authors <${
  Deno.env.get("DEBEMAIL") ?? "httpkom-deno@example.org"
}>`;
const CONFFILE = "etc/httpkom.cfg";
const UNITS = [
  "httpkom.service",
  "httpkom-secrets.service",
  "httpkom-backup.service",
  "httpkom-backup.timer",
];
const DOC = `usr/share/doc/${NAME}`;

/** Contents by path in the package. */
type Files = Record<string, Uint8Array | string>;

const source = (path: string): Uint8Array => readFileSync(join(ROOT, path));
const gzipped = (content: Uint8Array | string): Uint8Array => gzipSync(content, { level: 9 });

/** The Deno that runs this is the one that is shipped. */
function runtime(): Uint8Array {
  const pinned = manifest.optionalDependencies.deno;
  if (Deno.build.os !== "linux" || Deno.version.deno !== pinned) {
    throw new Error(`Build the Debian package on Linux, with: npx deno@${pinned} task deb`);
  }
  return readFileSync(Deno.execPath());
}

function changelog(date: Date): string {
  return `${NAME} (${VERSION}) stable; urgency=medium

  * See CHANGELOG.md in this folder for the changes and the upgrade steps.

 -- ${MAINTAINER}  ${date.toUTCString().replace("GMT", "+0000")}
`;
}

function programs(): Files {
  return {
    "usr/bin/httpkom": source("deploy/debian/httpkom"),
    "usr/lib/httpkom/deno": runtime(),
    "usr/lib/httpkom/make-secrets": source("deploy/debian/make-secrets"),
    "usr/lib/httpkom/nightly-backup": source("deploy/debian/nightly-backup"),
  };
}

function data(command: string): Files {
  const date = new Date();
  const pages = readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`);
  const manual = ["README.md", "CHANGELOG.md", ...pages];
  return {
    [CONFFILE]: source("deploy/httpkom.cfg"),
    ...Object.fromEntries(
      UNITS.map((name) => [`usr/lib/systemd/system/${name}`, source(`deploy/${name}`)]),
    ),
    "usr/lib/httpkom/httpkom.js": readFileSync(join(command, "httpkom.js")),
    "usr/lib/httpkom/flags.js": readFileSync(join(command, "flags.js")),
    "usr/share/httpkom/Caddyfile": source("deploy/Caddyfile"),
    "usr/share/httpkom/haproxy.cfg": source("deploy/haproxy.cfg"),
    "usr/share/man/man1/httpkom.1.gz": gzipped(manualPage(date)),
    [`usr/share/lintian/overrides/${NAME}`]: source("deploy/debian/lintian-overrides"),
    [`${DOC}/copyright`]: source("deploy/debian/copyright"),
    [`${DOC}/NOTICES`]: readFileSync(join(command, "NOTICES")),
    [`${DOC}/changelog.gz`]: gzipped(changelog(date)),
    ...Object.fromEntries(manual.map((path) => [`${DOC}/${path}`, source(path)])),
  };
}

function control(files: Files): Files {
  const entries = Object.entries(files);
  const kibibytes = entries.reduce((sum, [, { length }]) => sum + Math.ceil(length / 1024), 0);
  const sums = entries.filter(([path]) => path !== CONFFILE)
    .map(([path, content]) => `${createHash("md5").update(content).digest("hex")}  ${path}\n`);
  return {
    "DEBIAN/conffiles": `/${CONFFILE}\n`,
    "DEBIAN/md5sums": sums.join(""),
    "DEBIAN/control": `Package: ${NAME}
Version: ${VERSION}
Architecture: ${ARCHITECTURE}
Maintainer: ${MAINTAINER}
Installed-Size: ${kibibytes}
Depends: libc6 (>= 2.27), libgcc-s1
Suggests: caddy
Section: web
Priority: optional
Description: HTTP gateway and web client for LysKOM
 LysKOM is a conference system. This gateway holds the connection to a LysKOM
 server, and offers it as JSON over HTTP and through a web client, with search,
 push notifications, and sessions that outlive a restart. It can also fetch and
 run a LysKOM server of its own.
`,
  };
}

function maintainerScripts(): Files {
  const names = ["postinst", "prerm", "postrm"];
  return Object.fromEntries(names.map((it) => [`DEBIAN/${it}`, source(`deploy/debian/${it}`)]));
}

/** The modes are set outright, so that the builder's umask does not reach the package. */
function writeAll(folder: string, files: Files, mode: number): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
    chmodSync(join(folder, path), mode);
    for (let above = path; above !== ".";) {
      above = dirname(above);
      chmodSync(join(folder, above), 0o755);
    }
  }
}

/** Makes the Debian package, and returns its path. */
export async function buildDeb(command: string, scratch: string, out: string): Promise<string> {
  const folder = join(scratch, "debian");
  const executable = programs();
  const plain = data(command);
  writeAll(folder, { ...executable, ...maintainerScripts() }, 0o755);
  writeAll(folder, { ...plain, ...control({ ...executable, ...plain }) }, 0o644);
  const deb = join(out, `${NAME}_${VERSION}_${ARCHITECTURE}.deb`);
  // xz takes ten times as long over Deno's binary.
  await outputOf("dpkg-deb", ["--root-owner-group", "-Zgzip", "-z6", "--build", folder, deb]);
  return deb;
}
