import { cut } from "./sentences";
import { ROLE_NAME } from "./influence";

export const MAX_QUOTED_LENGTH = 2000;
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

/**
 * One model's words for another to check, as one line of JSON, which cannot forge an item. They stay as they were
 * written, code included, except that a role's name goes and an invisible character is spelt out.
 */
export function asQuotedData(data: object): string {
  const quoted = JSON.stringify(data, (_, value: unknown) =>
    typeof value === "string" ? cut(value, MAX_QUOTED_LENGTH).replace(ROLE_NAME, "[author]") : value,
  );
  return quoted.replace(INVISIBLE, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}
