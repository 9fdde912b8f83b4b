// One modal dialog at a time: a sheet from the bottom on a phone, and a box on a desktop.

import { signal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { t } from "../core/texts.ts";
import { Button } from "./button.tsx";
import { Icon, type IconName } from "./icon.tsx";
import { keyLabel } from "./keys.ts";
import { reportError } from "./toasts.tsx";

interface OpenDialog {
  title: string;
  content: ComponentChildren;
  close(): void;
}

const shown = signal<OpenDialog | undefined>(undefined);

export const closeDialog = (): void => shown.peek()?.close();

/** Shows a dialog. Gives what its content passes to `close`, or `undefined` if it is dismissed. */
export function openDialog<Answer = void>(
  title: string,
  render: (close: (answer?: Answer) => void) => ComponentChildren,
): Promise<Answer | undefined> {
  closeDialog();
  return new Promise((resolve) => {
    function close(answer?: Answer): void {
      if (shown.peek()?.close === close) shown.value = undefined;
      resolve(answer);
    }
    shown.value = { title, content: render(close), close };
  });
}

export interface Question {
  title: string;
  text?: string;
  /** The label of the button that says yes. */
  action: string;
  isDangerous?: boolean;
}

export async function confirm({ title, text, action, isDangerous }: Question): Promise<boolean> {
  const answer = await openDialog<boolean>(title, (close) => (
    <div class="stack">
      {text && <p>{text}</p>}
      <div class="buttons">
        <Button onClick={() => close(false)}>{t.cancel}</Button>
        <Button kind={isDangerous ? "danger" : "primary"} onClick={() => close(true)}>
          {action}
        </Button>
      </div>
    </div>
  ));
  return answer === true;
}

export interface MenuItem {
  icon: IconName;
  label: string;
  run(): unknown;
  /** The shortcut that does the same, as `keyOf` names it. */
  key?: string;
  isDangerous?: boolean;
}

/** Items that a function gives follow the signals that it reads. */
type MenuItems = (MenuItem | false)[] | (() => (MenuItem | false)[]);

function Menu({ items, close }: { items: MenuItems; close(chosen: MenuItem): void }): VNode {
  return (
    <div class="menu">
      {(Array.isArray(items) ? items : items()).map((item) =>
        item && (
          <button
            key={item.label}
            type="button"
            class={item.isDangerous ? "is-dangerous" : ""}
            onClick={() => close(item)}
          >
            <Icon name={item.icon} />
            {item.label}
            {item.key && <kbd aria-hidden data-key={keyLabel(item.key)} />}
          </button>
        )
      )}
    </div>
  );
}

export async function openMenu(title: string, items: MenuItems): Promise<void> {
  const chosen = await openDialog<MenuItem>(title, (close) => <Menu items={items} close={close} />);
  // Not awaited, so that the button that opened the menu does not look busy meanwhile.
  Promise.resolve().then(chosen?.run).catch(reportError);
}

function Modal({ title, content, close }: OpenDialog): VNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current!;
    dialog.showModal();
    return () => dialog.close();
  }, []);
  return (
    <dialog
      ref={element}
      aria-labelledby="dialog-title"
      onClose={() => close()}
      onMouseDown={({ target }) => target === element.current && close()}
    >
      <div class="dialog-content">
        <div class="dialog-head">
          <h2 id="dialog-title">{title}</h2>
          <Button kind="quiet" icon="close" label={t.close} onClick={() => close()} />
        </div>
        {content}
      </div>
    </dialog>
  );
}

export function Dialogs(): VNode | null {
  return shown.value ? <Modal key={shown.value} {...shown.value} /> : null;
}
