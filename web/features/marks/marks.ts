import { ignoring } from "../../core/errors.ts";
import { Resource } from "../../core/loading.ts";
import { perUser, type User } from "../../core/user.ts";

/** The type that other clients give a mark when the user names none. */
const MARK_TYPE = 100;

/** The numbers of the texts that the user has marked. */
export class Marks {
  readonly numbers: Resource<ReadonlySet<number>>;

  constructor(private readonly user: User) {
    this.numbers = new Resource(async () => {
      const { marks } = await user.session.listMarks();
      return new Set(marks.map(({ text_no }) => text_no));
    });
    user.on("mark", this.numbers.reload);
    user.onStale(this.numbers.reload);
    this.numbers.reload();
  }

  has(textNo: number): boolean {
    return this.numbers.value.value?.has(textNo) ?? false;
  }

  async toggle(text_no: number): Promise<void> {
    const { session } = this.user;
    if (this.has(text_no)) await session.unmarkText({ text_no }).catch(ignoring("NotMarked"));
    else await session.markText({ text_no, type: MARK_TYPE });
    await this.numbers.reload();
  }
}

export const marksOf = perUser((user) => new Marks(user));
