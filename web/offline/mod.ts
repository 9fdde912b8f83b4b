import type { Feature } from "../core/feature.ts";

export const offline: Feature = {};
