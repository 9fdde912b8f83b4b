import type { ComponentChildren, VNode } from "preact";
import { useAction } from "./hooks.ts";
import { Icon, type IconName } from "./icon.tsx";
import { keyOf } from "./keys.ts";

export interface ButtonProps {
  kind?: "primary" | "quiet" | "danger";
  icon?: IconName;
  /** The name of a button that shows only its icon. */
  label?: string;
  /** Makes it a link. */
  href?: string;
  /** The button is busy until a returned promise settles, and a failure is shown as a toast. */
  onClick?(event: MouseEvent): unknown;
  submits?: boolean;
  isBusy?: boolean;
  isPressed?: boolean;
  disabled?: boolean;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { kind = "", icon, label, href, onClick, children } = props;
  const action = useAction((event: MouseEvent) => onClick?.(event));
  const shared = {
    class: `button ${kind} ${children ? "" : "icon-only"}`,
    "aria-label": label,
    title: label,
  };
  const content = [icon && <Icon key="icon" name={icon} />, children];
  if (href) return <a {...shared} href={href}>{content}</a>;

  function press(event: MouseEvent): void {
    // After a tap or a click, the space bar goes on reading instead of pressing the button again.
    if (event.detail > 0) (event.currentTarget as HTMLElement).blur();
    if (onClick) action.run(event);
  }

  return (
    <button
      {...shared}
      type={props.submits ? "submit" : "button"}
      aria-busy={props.isBusy || action.isBusy.value}
      aria-pressed={props.isPressed}
      disabled={props.disabled}
      onClick={press}
      // A held Enter would press it over and over.
      onKeyDown={(event) => event.repeat && keyOf(event) === "Enter" && event.preventDefault()}
    >
      {content}
    </button>
  );
}
