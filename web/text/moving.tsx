// Opens the dialog that moves a text, or takes it out of a conference.

import { translate } from "../core/language.ts";
import type { User } from "../data/user.ts";
import type { TextStatus } from "../sdk.ts";
import { openDialog } from "../ui/dialogs.tsx";
import { lazy } from "../ui/lazy.tsx";

export type MoveKind = "move" | "takeOut";

export const moveLabels: Record<MoveKind, string> = translate({
  en: { move: "Move to another conference", takeOut: "Take out of a conference" },
  sv: { move: "Flytta till ett annat möte", takeOut: "Ta bort ur ett möte" },
});

const MoveForm = lazy(() => import("./move_form.tsx").then((m) => m.MoveForm));

/** Offer it if `placesToMoveFrom` gives any. `withComments` is how the form starts. */
export function askToMove(
  user: User,
  text: TextStatus,
  kind: MoveKind,
  withComments: boolean = kind === "move",
): Promise<void> {
  return openDialog(
    moveLabels[kind],
    (close) => <MoveForm {...{ user, text, kind, withComments, close }} />,
  );
}
