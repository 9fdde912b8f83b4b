import type { ReadonlySignal } from "@preact/signals";
import type { ComponentType } from "preact";
import type { User } from "../data/user.ts";

/** The entries of the navigation. */
export type Section =
  | "home"
  | "conferences"
  | "search"
  | "people"
  | "messages"
  | "marks"
  | "drafts"
  | "help"
  | "account";

/** What a screen is given. It is made anew when its path changes, but not when its query does. */
export interface ScreenProps {
  user: User;
  /** The path's `:no`, or 0. */
  no: number;
  /** The path's `:id`. */
  id: string;
  query: URLSearchParams;
}

export interface Screen {
  /** Such as `/text/:no`. */
  path: string;
  section: Section;
  component: ComponentType<ScreenProps>;
  /** It has a bar of its own at the bottom, which on a phone takes the navigation's place. */
  hasBar?: boolean;
  /** A wide window keeps room to the right of it. */
  hasAside?: boolean;
}

/** A part of the client. `features.ts` lists them. */
export interface Feature {
  screens?: Screen[];
  /** Runs once, when the page loads. */
  load?(): void;
  /** Runs at each login. Whatever it starts must end when `user.signal` aborts. */
  start?(user: User): void;
  /** Shortcuts that work on every screen. */
  keys?(user: User): Record<string, () => unknown>;
  /** Counts to show in the navigation. */
  badges?(user: User): Partial<Record<Section, ReadonlySignal<number>>>;
}
