import { useLayoutEffect } from "preact/hooks";

/** Focuses a part of a dialog's form, which is loaded after the dialog has chosen its own focus. */
export function useFirstFocus(selector: string, isShown = true): void {
  useLayoutEffect(() => {
    if (isShown) document.querySelector<HTMLElement>(`dialog ${selector}`)?.focus();
  }, [isShown]);
}
