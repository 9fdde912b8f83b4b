import { createTarPacker } from "modern-tar";
import { existsSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { ConfigError, systemReason } from "../config/errors.ts";
import { isInside } from "../config/paths.ts";
import { deadlineIn } from "../util/deadline.ts";
import { syncToDisk } from "../util/files.ts";
import { encodeLatin1 } from "../util/latin1.ts";
import { connectAsAccount } from "./account.ts";
import { type DataFile, numbersFor, readLatestSave, readWholeSave } from "./data_file.ts";
import {
  checkFormat,
  DamageError,
  existingServerFolderIn,
  FILES,
  FORMAT,
  giveToOwnerOf,
  readIfPresent,
  replaceFile,
} from "./files.ts";
import { ownServerFailure } from "./own_server.ts";
import { isRunningIn } from "./process.ts";
import { roomIn } from "./room.ts";
import { SAVE_TIMEOUT_SECONDS } from "./saver.ts";

/** For a server that is just starting or stopping. */
const PATIENCE_SECONDS = 60;
const RETRY_MS = 500;
const CHUNK_SIZE = 2 ** 20;

async function saveAndRead(folder: string): Promise<DataFile> {
  const connection = await connectAsAccount(folder, SAVE_TIMEOUT_SECONDS);
  await connection.call("sync-kom", {}).finally(() => connection.close());
  // An earlier save would not do. This one is unfinished if it failed, or the next has begun.
  const save = await readLatestSave(folder);
  if (save) return save;
  const { free, save: needed } = roomIn(folder);
  throw free < needed
    ? new ConfigError(`The server cannot save, since the disk of ${folder} is full.`)
    : new Error("it does not finish a save");
}

/** A save that has all that the server had taken when this was called. */
async function currentSave(folder: string): Promise<DataFile> {
  for (const end = deadlineIn(PATIENCE_SECONDS);; await pause(RETRY_MS)) {
    try {
      return await (isRunningIn(folder) ? saveAndRead : readWholeSave)(folder);
    } catch (error) {
      const isFinal = [DamageError, ConfigError, Deno.errors.PermissionDenied]
        .some((type) => error instanceof type);
      if (isFinal || performance.now() > end) {
        throw error;
      }
    }
  }
}

/** The server goes on appending to the file, but changes nothing before `size`. */
async function* firstBytesOf(path: string, size: number): AsyncGenerator<Uint8Array> {
  using file = await Deno.open(path);
  for (let left = size; left > 0;) {
    const chunk = new Uint8Array(Math.min(left, CHUNK_SIZE));
    const count = await file.read(chunk);
    if (count === null) throw new DamageError(`${FILES.texts} has shrunk`);
    left -= count;
    yield chunk.subarray(0, count);
  }
}

async function writeArchive(folder: string, save: DataFile, path: string): Promise<void> {
  const contents = {
    [FILES.format]: `${FORMAT}\n`,
    [FILES.account]: readIfPresent(folder, FILES.account) ?? "",
    [FILES.numbers]: numbersFor(save, readIfPresent(folder, FILES.numbers)).content,
    [FILES.data]: save.content,
  };
  const { readable, controller } = createTarPacker();
  const add = (name: string, size: number, body: Parameters<typeof ReadableStream.from>[0]) =>
    ReadableStream.from(body).pipeTo(
      controller.add({ name, size, mode: 0o600, mtime: new Date() }) as WritableStream<unknown>,
    );
  const pack = async (): Promise<void> => {
    for (const [name, content] of Object.entries(contents)) {
      await add(name, content.length, [encodeLatin1(content)]);
    }
    await add(FILES.texts, save.textBytes, firstBytesOf(join(folder, FILES.texts), save.textBytes));
    controller.finalize();
  };
  const file = await Deno.open(path, { createNew: true, write: true, mode: 0o600 });
  pack().catch((error) => controller.error(error));
  await readable.pipeThrough(new CompressionStream("gzip")).pipeTo(file.writable);
  await syncToDisk(path);
}

/**
 * Writes a backup of a data directory's own server, which may be running. An earlier file of that
 * name is replaced only by a whole one. Rejects with a `ConfigError`.
 */
export async function backUp(dataDir: string, file: string): Promise<void> {
  const folder = existingServerFolderIn(dataDir);
  const refusal = (cause: string): Error => new ConfigError(`Cannot write ${file}: ${cause}.`);
  if (isInside(file, dataDir)) throw refusal("a backup belongs outside the data directory");
  if (existsSync(file) && !Deno.statSync(file).isFile) throw refusal("it is not a plain file");
  const began = new Date();
  let save: DataFile;
  try {
    checkFormat(folder);
    save = await currentSave(folder);
  } catch (error) {
    throw ownServerFailure(dataDir, error);
  }
  const target = existsSync(file) ? Deno.realPathSync(file) : resolve(file);
  const draft = `${target}.${Deno.pid}.partial`;
  try {
    await writeArchive(folder, save, draft);
    await Deno.rename(draft, target);
    await syncToDisk(dirname(target));
  } catch (error) {
    rmSync(draft, { force: true });
    throw refusal(systemReason(error));
  }
  const record = join(folder, FILES.lastBackup);
  await replaceFile(record, `${began.toISOString()}\n`).then(
    () => giveToOwnerOf(dataDir, [record]),
    (error) => console.error(`httpkom: The backup's time is not recorded: ${systemReason(error)}.`),
  );
}
