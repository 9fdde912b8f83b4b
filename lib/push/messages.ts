import type { Kom } from "../kom/kom.ts";
import { describeMessages, type WaitingMessage } from "./notifications.ts";
import { batchOf, type NewsKind, type NextNotification, pushBounded } from "./waiting.ts";

/** The live messages that wait for a notification, oldest first. The server keeps no copy. */
export class WaitingMessages implements NewsKind {
  constructor(public waiting: WaitingMessage[]) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  add({ sender, message }: WaitingMessage): void {
    pushBounded(this.waiting, { sender, message });
  }

  async next(kom: Kom, allowed: number): Promise<NextNotification> {
    const batch = batchOf(this.waiting, allowed);
    return {
      notification: await describeMessages(kom, batch),
      settle: () => this.waiting = this.waiting.filter((other) => !batch.includes(other)),
    };
  }
}
