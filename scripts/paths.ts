import { join } from "node:path";

export const ROOT = join(__dirname, "..");
export const CACHE = join(ROOT, ".cache");
export const SAMPLE = join(ROOT, "media/sample/shop");
export const VSIX = join(ROOT, "miroprism.vsix");
