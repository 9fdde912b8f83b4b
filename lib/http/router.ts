import { ByteCache } from "../util/byte_cache.ts";
import { MethodError } from "./errors.ts";
import type { Route } from "./route.ts";

/** The routes that share the path that a request matched, and the values of its parameters. */
export interface Match {
  routes: Route[];
  groups: Record<string, string | undefined>;
}

/** About what a remembered match takes, besides its path. */
const MATCH_SIZE = 300;

interface Resource {
  pattern: URLPattern;
  /** The path's segments, with `undefined` for each parameter. */
  literals: (string | undefined)[];
  routes: Route[];
}

/**
 * Finds routes with `URLPattern`. That is slow, so it is asked only where the fixed segments agree,
 * and its answers are remembered.
 */
export class Router {
  readonly #byLength: Resource[][] = [];
  readonly #recent = new ByteCache<string, Match[]>(1024 * 1024);

  constructor(routes: readonly Route[], basePath: string) {
    for (const path of new Set(routes.map((route) => route.path))) {
      const sharing = routes.filter((route) => route.path === path);
      const { params = {} } = sharing[0];
      const template = basePath + path;
      const pathname = template.replace(
        /\{(\w+)\}/g,
        (_braces, name) => `:${name}(${name === "server" ? "[^/]+" : params[name].pattern})`,
      );
      const literals = template.split("/").map((segment) =>
        segment.startsWith("{") ? undefined : segment
      );
      (this.#byLength[literals.length] ??= []).push({
        pattern: new URLPattern({ pathname }),
        literals,
        routes: sharing,
      });
    }
  }

  /** Every declared path that this one matches. */
  match(path: string): Match[] {
    const remembered = this.#recent.get(path);
    if (remembered) return remembered;
    const segments = path.split("/");
    const matches: Match[] = [];
    for (const { pattern, literals, routes } of this.#byLength[segments.length] ?? []) {
      if (
        !literals.every((literal, index) => literal === undefined || literal === segments[index])
      ) continue;
      const found = pattern.exec(`http://localhost${path}`)?.pathname;
      if (!found) continue;
      matches.push({ routes, groups: found.groups });
      // The key is the pattern's copy, since `path` is a slice that would keep the whole URL alive.
      if (found.input === path) {
        this.#recent.set(found.input, matches, MATCH_SIZE + 2 * path.length);
      }
    }
    return matches;
  }
}

/** The value of `Allow` for what a request matched. */
export function allowedMethods(matches: Match[]): string {
  const methods = matches.flatMap(({ routes }) => routes.map((route) => route.method));
  return [...new Set([...methods, ...methods.includes("GET") ? ["HEAD"] : [], "OPTIONS"])].join(
    ", ",
  );
}

/** The matched route that takes this method. Throws a `MethodError` if none does. */
export function selectRoute(
  matches: Match[],
  method: string,
): { route: Route; groups: Match["groups"] } {
  const wanted = method === "HEAD" ? "GET" : method;
  for (const { routes, groups } of matches) {
    const route = routes.find((candidate) => candidate.method === wanted);
    if (route) return { route, groups };
  }
  throw new MethodError(allowedMethods(matches));
}
