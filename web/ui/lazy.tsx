// Code that is loaded when it is first needed. The build makes a script of each `import()`.

import type { ComponentChildren, ComponentType, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { translate } from "../core/language.ts";
import { Resource } from "../core/loading.ts";
import { UnavailableError } from "../sdk.ts";
import { Button } from "./button.tsx";
import { Empty, Loaded } from "./states.tsx";

const t = translate({
  en: { upgraded: "This page is from before an upgrade.", reload: "Load it again" },
  sv: { upgraded: "Sidan är från före en uppgradering.", reload: "Ladda om den" },
});

/** The gateway has been upgraded since the page was loaded, and no longer has its scripts. */
class UpgradedError extends Error {}

/** A module that `reload` loads, as in `lazyModule(() => import("./large.ts"))`. */
export function lazyModule<Module>(load: () => Promise<Module>): Resource<Module> {
  let loaded: Module | undefined;
  return new Resource(async () =>
    loaded ??= await load().catch((cause) => {
      if (cause instanceof Response && cause.status === 404) throw new UpgradedError();
      throw new UnavailableError("A script could not be loaded.", { cause });
    })
  );
}

interface WithModuleProps<Module> {
  module: Resource<Module>;
  children(module: Module): ComponentChildren;
}

/** Loads a module, and shows a spinner or an error until it is there. */
export function WithModule<Module>({ module, children }: WithModuleProps<Module>): VNode {
  useLayoutEffect(() => void module.reload(), [module]);
  if (!(module.error.value instanceof UpgradedError)) {
    return <Loaded resource={module}>{children}</Loaded>;
  }
  return (
    <Empty icon="alert" title={t.upgraded}>
      <Button onClick={() => location.reload()}>{t.reload}</Button>
    </Empty>
  );
}

/** A component that is loaded when first shown: `lazy(() => import("./a.tsx").then((a) => a.A))`. */
export function lazy<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): ComponentType<Props> {
  const module = lazyModule(load);
  return (props) => <WithModule module={module}>{(Shown) => <Shown {...props} />}</WithModule>;
}
