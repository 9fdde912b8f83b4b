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

const NUMBER = /\/(\d+)(?=\/|$)/g;

interface Resource {
  pattern: URLPattern;
  /** The path's segments, with `undefined` for each parameter. */
  literals: (string | undefined)[];
  /** Each parameter's name, and the index of its segment. */
  places: [name: string, index: number][];
  routes: Route[];
}

/** A match of a path whose numbers are all 0, and the parameters that were numbers, in order. */
interface Shape extends Match {
  numberNames: string[];
}

function resourceOf(routes: Route[]): Resource {
  const [{ path, params = {} }] = routes;
  const pathname = path.replace(
    /\{(\w+)\}/g,
    (_braces, name) => `:${name}(${name === "server" ? "[^/]+" : params[name].pattern})`,
  );
  const segments = path.split("/");
  return {
    pattern: new URLPattern({ pathname }),
    literals: segments.map((segment) => segment.startsWith("{") ? undefined : segment),
    places: segments.flatMap((segment, index) =>
      segment.startsWith("{") ? [[segment.slice(1, -1), index]] : []
    ),
    routes,
  };
}

/**
 * Finds routes with `URLPattern`. That is slow, so it is asked only where the fixed segments agree,
 * and only once for all the paths that differ in nothing but their numbers.
 */
export class Router {
  readonly #basePath: string;
  readonly #byLength: Resource[][] = [];
  readonly #shapes = new LRUCache<string, Shape[]>({
    maxSize: 1024 * 1024,
    sizeCalculation: (_shapes, path) => MATCH_SIZE + 2 * path.length,
  });

  constructor(routes: readonly Route[], basePath: string) {
    this.#basePath = basePath;
    for (const path of new Set(routes.map((route) => route.path))) {
      const resource = resourceOf(routes.filter((route) => route.path === path));
      (this.#byLength[resource.literals.length] ??= []).push(resource);
    }
  }

  /** Every declared path that this one matches. */
  match(fullPath: string): Match[] {
    if (!fullPath.startsWith(this.#basePath)) return [];
    const path = fullPath.slice(this.#basePath.length);
    const numbers: string[] = [];
    let zeroed = "";
    let end = 0;
    for (let found; (found = NUMBER.exec(path)); end = found.index + found[0].length) {
      zeroed += `${path.slice(end, found.index)}/0`;
      numbers.push(found[1]);
    }
    zeroed += path.slice(end);
    const shapes = this.#shapes.get(zeroed) ?? this.#shapesOf(zeroed);
    if (numbers.length === 0) return shapes;
    return shapes.map(({ routes, groups: zeroes, numberNames }) => {
      const groups = { ...zeroes };
      for (let at = 0; at < numbers.length; at++) groups[numberNames[at]] = numbers[at];
      return { routes, groups };
    });
  }

  #shapesOf(path: string): Shape[] {
    const segments = path.split("/");
    const shapes: Shape[] = [];
    for (const { pattern, literals, places, routes } of this.#byLength[segments.length] ?? []) {
      if (
        !literals.every((literal, index) => literal === undefined || literal === segments[index])
      ) continue;
      const found = pattern.exec(`http://localhost${path}`)?.pathname;
      if (!found) continue;
      shapes.push({
        routes,
        groups: { ...found.groups },
        numberNames: places.filter(([, index]) => segments[index] === "0").map(([name]) => name),
      });
      // The key is the pattern's copy, since `path` is a slice that would keep the whole URL alive.
      if (found.input === path) this.#shapes.set(found.input, shapes);
    }
    return shapes;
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
