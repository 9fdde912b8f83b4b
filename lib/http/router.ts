import { LRUCache } from "lru-cache";
import { GatewayError } from "../api/errors.ts";
import type { Route } from "./route.ts";

/** The routes that share the path that a request matched, and the values of its parameters. */
export interface Match {
  routes: Route[];
  groups: Record<string, string | undefined>;
}

/** About what a remembered match takes, besides its path. */
const MATCH_SIZE = 300;

const NUMBER = /(?<=\/)\d+(?=\/|$)/g;

interface Resource {
  pattern: URLPattern;
  /** The path's segments, with `undefined` for each parameter. */
  literals: (string | undefined)[];
  routes: Route[];
}

function resourceOf(routes: Route[]): Resource {
  const [{ path, params = {} }] = routes;
  const pathname = path.replace(
    /\{(\w+)\}/g,
    (_braces, name) => `:${name}(${name === "server" ? "[^/]+" : params[name].pattern})`,
  );
  return {
    pattern: new URLPattern({ pathname }),
    literals: path.split("/").map((segment) => segment.startsWith("{") ? undefined : segment),
    routes,
  };
}

/**
 * Finds routes with `URLPattern`, which is asked only once for all the paths that differ in nothing
 * but their numbers. Asking it each time would add 6% to a read.
 */
export class Router {
  readonly #basePath: string;
  readonly #resources: Resource[];
  /** By path, with each number in it replaced by 0. */
  readonly #remembered = new LRUCache<string, Match[]>({
    maxSize: 1024 * 1024,
    sizeCalculation: (_matches, path) => MATCH_SIZE + 2 * path.length,
  });

  constructor(routes: readonly Route[], basePath: string) {
    this.#basePath = basePath;
    this.#resources = [...Map.groupBy(routes, ({ path }) => path).values()].map(resourceOf);
  }

  /** Every declared path that this one matches. */
  match(fullPath: string): Match[] {
    if (!fullPath.startsWith(this.#basePath)) return [];
    const path = fullPath.slice(this.#basePath.length);
    const numbers = path.match(NUMBER) ?? [];
    const zeroed = path.replace(NUMBER, "0");
    return (this.#remembered.get(zeroed) ?? this.#find(zeroed)).map((match) => {
      const groups = { ...match.groups };
      let at = 0;
      for (const name in groups) if (groups[name] === "0") groups[name] = numbers[at++] ?? "0";
      return { routes: match.routes, groups };
    });
  }

  #find(path: string): Match[] {
    const segments = path.split("/");
    const matches: Match[] = [];
    for (const { pattern, literals, routes } of this.#resources) {
      // `URLPattern` resolves "..", so by itself it would let a path pass a proxy's rules.
      const agrees = literals.length === segments.length &&
        literals.every((literal, index) => literal === undefined || literal === segments[index]);
      const found = agrees && pattern.exec(`http://localhost${path}`)?.pathname;
      if (!found) continue;
      matches.push({ routes, groups: { ...found.groups } });
      // The key is the pattern's copy, since `path` is a slice that would keep the whole URL alive.
      if (found.input === path) this.#remembered.set(found.input, matches);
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

/** The matched route that takes this method. Throws `wrong-method` if none does. */
export function selectRoute(
  matches: Match[],
  method: string,
): { route: Route; groups: Match["groups"] } {
  const wanted = method === "HEAD" ? "GET" : method;
  for (const { routes, groups } of matches) {
    const route = routes.find((candidate) => candidate.method === wanted);
    if (route) return { route, groups };
  }
  const allow = allowedMethods(matches);
  throw new GatewayError("wrong-method", `This path takes only ${allow}.`, { headers: { allow } });
}
