/** Runs tasks that share a key one after another. */
export class Turns<Key> {
  readonly #last = new Map<Key, Promise<void>>();

  /** Runs `task` once every earlier task with this key has ended, however it ended. */
  take<T>(key: Key, task: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(task);
    const release = (): void => {
      if (this.#last.get(key) === ended) this.#last.delete(key);
    };
    const ended = result.then(release, release);
    this.#last.set(key, ended);
    return result;
  }
}
