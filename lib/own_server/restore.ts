import { createTarDecoder } from "modern-tar";
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { ConfigError, systemReason } from "../config/errors.ts";
import { syncToDisk } from "../util/files.ts";
import { examine } from "./examine.ts";
import {
  DamageError,
  FILES,
  FORMAT,
  giveToOwnerOf,
  replaceFile,
  restoringFolderIn,
  serverFolderIn,
  targetOf,
} from "./files.ts";
import { findLyskomd } from "./install.ts";

/** Only these are unpacked, whatever folder the archive has them in. */
const WANTED: readonly string[] = [
  FILES.format,
  FILES.account,
  FILES.data,
  FILES.texts,
  FILES.numbers,
];

async function unzipped(file: string): Promise<ReadableStream<Uint8Array>> {
  return (await Deno.open(file)).readable.pipeThrough(new DecompressionStream("gzip"));
}

async function unpack(file: string, folder: string): Promise<void> {
  // The checksum comes last, past the point where a reader of tar stops.
  await (await unzipped(file)).pipeTo(new WritableStream()).catch(() => {
    throw new DamageError("it is not a whole .tar.gz file");
  });
  for await (
    const { header, body } of (await unzipped(file)).pipeThrough(createTarDecoder({ strict: true }))
  ) {
    const name = basename(header.name);
    if (header.type !== "file" || !WANTED.includes(name)) {
      await body.cancel();
      continue;
    }
    const path = join(folder, name);
    if (existsSync(path)) throw new DamageError(`it holds ${name} twice`);
    await Deno.writeFile(path, body, { createNew: true, mode: 0o600 });
    await syncToDisk(path);
  }
}

/**
 * Fills an empty data directory from a backup, or from a .tar.gz of a stopped lyskomd's files.
 * Rejects with a `ConfigError`, and has then changed nothing.
 */
export async function restore(directory: string, file: string): Promise<void> {
  const dataDir = targetOf(directory);
  const draft = restoringFolderIn(dataDir);
  const installation = await findLyskomd();
  let made: string | undefined;
  try {
    // A disk that is mounted there has lost+found.
    const ignored = [basename(draft), "lost+found"];
    if (existsSync(dataDir) && readdirSync(dataDir).some((name) => !ignored.includes(name))) {
      throw new Error(`${dataDir} is not empty. Move it away, or name another in --data-dir`);
    }
    if (!Deno.statSync(file).isFile) throw new Error("it is not a plain file");
    rmSync(draft, { recursive: true, force: true });
    made = mkdirSync(draft, { recursive: true, mode: 0o700 });
    await unpack(file, draft);
    const format = join(draft, FILES.format);
    if (!existsSync(format)) await replaceFile(format, `${FORMAT}\n`);
    await examine(installation, draft);
    giveToOwnerOf(dataDir, [...readdirSync(draft).map((name) => join(draft, name)), draft]);
    await syncToDisk(draft);
    await Deno.rename(draft, serverFolderIn(dataDir));
    await syncToDisk(dataDir);
  } catch (error) {
    if (made) rmSync(made, { recursive: true, force: true });
    throw new ConfigError(`Cannot restore ${file}: ${systemReason(error)}. Nothing was changed.`);
  }
}
