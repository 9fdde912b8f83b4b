import { GatewayError } from "../api/errors.ts";
import { KomError } from "../protocol/errors.ts";
import { PartlyDoneError } from "./errors.ts";

/** One field's new value, as a call of its own. */
export interface Change {
  field: string;
  apply(): Promise<void>;
  undo(): Promise<void>;
}

/** Does this to all at once, and sorts out those that the server refused. Other errors are thrown. */
async function attempt(
  changes: Change[],
  action: "apply" | "undo",
): Promise<Map<Change, KomError>> {
  const refusals = new Map<Change, KomError>();
  await Promise.all(changes.map((change) =>
    change[action]().catch((error) => {
      if (!(error instanceof KomError)) throw error;
      refusals.set(change, error);
    })
  ));
  return refusals;
}

/** Applies one stage after another. At a refusal it undoes the rest, and names those it could not. */
export async function applyAllOrNone(stages: Change[][]): Promise<void> {
  const applied: Change[] = [];
  for (const stage of stages) {
    const refusals = await attempt(stage, "apply");
    applied.push(...stage.filter((change) => !refusals.has(change)));
    const [refusal] = refusals.values();
    if (!refusal) continue;
    const left = [...(await attempt(applied, "undo")).keys()].map(({ field }) => field);
    throw left.length > 0 ? new PartlyDoneError(refusal, left) : refusal;
  }
}

/** Whether any of the given flags differs from what is stored. */
export function changesFlags<Flags>(stored: Flags, given: Partial<Flags> = {}): boolean {
  return (Object.keys(given) as (keyof Flags)[]).some((flag) => given[flag] !== stored[flag]);
}

/** For a field that a call writes back unchanged, but whose stored value the server now refuses. */
export function keptFieldError(field: string, reason: string): GatewayError {
  return new GatewayError("conflict", `"${field}" must be changed too, since ${reason}.`);
}
