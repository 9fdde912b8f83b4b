import { existsSync } from "node:fs";
import { ConfigError, systemReason } from "../config/errors.ts";
import { DataDirectory } from "./data_directory.ts";
import { Generation } from "./generation.ts";
import { Reserve } from "./reserve.ts";
import {
  checkpoint,
  inTransaction,
  openSessionDatabase,
  sessionsFileIn,
} from "./session_schema.ts";

function eraseAll(folder: string): number {
  using database = openSessionDatabase(folder);
  const generation = new Generation(folder, database);
  const { changes } = inTransaction(database, () => {
    generation.increase();
    return database.prepare("DELETE FROM records").run();
  });
  checkpoint(database);
  generation.publish(generation.stored);
  return Number(changes);
}

/**
 * Ends every kept session in a data directory, and says how many there were. Throws a `ConfigError`
 * if a gateway is using the directory, or if it has no kept sessions' database.
 */
export function endKeptSessions(folder: string): number {
  const file = sessionsFileIn(folder);
  if (!existsSync(file)) throw new ConfigError(`There is no ${file}.`);
  const directory = new DataDirectory(folder, "a gateway is using it. Stop that first");
  try {
    // The next start fills the reserve, as the user whom the directory belongs to.
    return new Reserve(folder).spend(() => eraseAll(folder));
  } catch (error) {
    throw new ConfigError(`Cannot use ${file}: ${systemReason(error)}.`);
  } finally {
    directory.close();
  }
}
