import { perUser, type User } from "../core/user.ts";

type Listener = (textNos: number[]) => void;

/** Says which texts have changed or gone, so that whoever shows one can fetch it again. */
class TextChanges {
  readonly #listeners = new Set<Listener>();

  constructor(user: User) {
    user.on(["new-text", "deleted-text"], ({ text_no, comment_to_list }) => {
      this.announce([text_no, ...comment_to_list.map((parent) => parent.text_no)]);
    });
    user.on(
      ["text-aux-changed", "new-recipient", "sub-recipient"],
      ({ text_no }) => this.announce([text_no]),
    );
  }

  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Also for the user's own changes, since the server tells only a conference's members. */
  announce(textNos: number[]): void {
    for (const listener of [...this.#listeners]) listener(textNos);
  }
}

export const textChangesOf = perUser((user) => new TextChanges(user));
