// Finds what a script or a style sheet uses that the oldest supported browsers lack.

import data from "@mdn/browser-compat-data" with { type: "json" };
import { parse } from "acorn";
import { full } from "acorn-walk";

const OLDEST = { safari: 16.4, safari_ios: 16.4, firefox: 115, chrome: 111, chrome_android: 111 };

/** The newest edition whose syntax all of them have. */
const SYNTAX = 2023;

function isTooNew(feature) {
  return Boolean(feature?.__compat) &&
    Object.entries(OLDEST).some(([browser, oldest]) =>
      ![feature.__compat.support[browser]].flat().some((support) =>
        !support.prefix && !support.flags && !support.alternative_name &&
        parseFloat(`${support.version_added}`.replace("≤", "")) <= oldest &&
        !(parseFloat(support.version_removed) <= oldest)
      )
    );
}

const GLOBALS = { ...data.api, ...data.javascript.builtins };
const INSTANCES = {
  document: "Document",
  navigator: "Navigator",
  crypto: "Crypto",
  performance: "Performance",
  globalThis: "Window",
  window: "Window",
};

const membersOf = (owner) => Object.entries(owner).filter(([name]) => name !== "__compat");

/** Each member's name, and whether it is too new in every class that has one of that name. */
const MEMBERS = new Map();
for (const owner of Object.values(GLOBALS)) {
  for (const [name, member] of membersOf(owner)) {
    // A class that is too new is found by its name, and its members' names are often plain words.
    if (isTooNew(owner) && owner !== GLOBALS.Iterator) continue;
    MEMBERS.set(name, (MEMBERS.get(name) ?? true) && isTooNew(member));
  }
}

/** As in `[["Map", "groupBy"], ["Intl", "Segmenter"]]`: all of the language that is too new. */
export const TOO_NEW_BUILTINS = Object.entries({
  ...data.javascript.builtins,
  AbortSignal: data.api.AbortSignal,
  URL: data.api.URL,
  URLSearchParams: data.api.URLSearchParams,
  Blob: data.api.Blob,
  Response: data.api.Response,
  ReadableStream: data.api.ReadableStream,
}).flatMap(([owner, members]) =>
  membersOf(members).filter(([name, member]) => name !== owner && isTooNew(member))
    .map(([name]) => [owner, name.replace(/_static$/, "")])
);

export function tooNewInScript(script) {
  const found = new Set();
  const used = new Set();
  const own = new Set();
  full(parse(script, { ecmaVersion: SYNTAX, sourceType: "module" }), (node) => {
    const { type, name, object, property, computed, key, left } = node;
    if (type === "Identifier" && name.length > 3) {
      const isCalled = /^(request|cancel|show|get|fetch)[A-Z]/.test(name);
      if (isTooNew(GLOBALS[name] ?? (isCalled && GLOBALS.Window[name]))) found.add(name);
    }
    if (key?.name) own.add(key.name);
    if (type === "AssignmentExpression" && left.property) own.add(left.property.name);
    if (type !== "MemberExpression" || computed || property.type !== "Identifier") return;
    const owner = object.name && GLOBALS[INSTANCES[object.name] ?? object.name];
    if (!owner) return used.add(property.name);
    if (isTooNew(owner[`${property.name}_static`] ?? owner[property.name])) {
      found.add(`${object.name}.${property.name}`);
    }
  });
  for (const name of used) if (MEMBERS.get(name) && !own.has(name)) found.add(`.${name}`);
  return [...found];
}

/** The feature of that name, at any depth. */
const findIn = (tree, name) =>
  tree[name] ?? membersOf(tree).map(([, part]) => findIn(part, name)).find(Boolean);

/** What stands inside `@supports` is left alone. */
export function tooNewInStyles(sheet) {
  const { properties, selectors, types, "at-rules": atRules } = data.css;
  const bare = sheet.replace(/"[^"]*"/g, '""');
  const found = new Set();
  const open = [];
  const isOptional = () => open.some((outer) => outer.startsWith("@supports"));
  const check = (feature, name) => !isOptional() && isTooNew(feature) && found.add(name);
  for (const [, text, end] of bare.matchAll(/([^{};]*)([{};])/g)) {
    if (end === "{") {
      if (open.some((outer) => !outer.startsWith("@"))) check(selectors.nesting, "nesting");
      open.push(text.trim());
      const rule = /^\s*@([\w-]+)/.exec(text)?.[1];
      check(atRules[rule], `@${rule}`);
      for (const [, name] of text.matchAll(rule ? /\(([\w-]+)/g : /:([\w-]+)/g)) {
        check(rule ? atRules[rule]?.[name] : selectors[name], rule ? `(${name})` : `:${name}`);
      }
      continue;
    }
    if (end === "}") open.pop();
    const [, property, value = ""] = /([\w-]+):(.*)/s.exec(text) ?? [];
    check(properties[property], property);
    for (const [, word, call] of value.matchAll(/(?<![\w#.-])([a-z][\w-]*)(\()?/g)) {
      if (call) check(findIn(types, word), `${word}()`);
      else if (!found.has(property)) check(properties[property]?.[word], `${property}: ${word}`);
    }
    for (const [, unit] of value.matchAll(/\d([a-z]+)\b/g)) check(types.length[unit], unit);
  }
  return [...found];
}
