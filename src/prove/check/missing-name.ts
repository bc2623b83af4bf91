/** How compilers and runtimes say that a name does not exist. */
const NO_SUCH_NAME =
  /is not a (?:function|constructor)|not defined|undefined(?: reference| symbol| method|:)|undeclared|implicit declaration|no (?:attribute|module named|member|such file)|cannot (?:import|find|resolve)|provide an export|unresolved|not found|unexpected keyword/gi;

function namesIn(text: string): Set<string> {
  return new Set(text.match(/[\p{L}_$][\p{L}\d_$]{2,}/gu));
}

/**
 * A name that the fix brings in and the test uses, and for want of which the test fails. Such a test fails before the
 * fix and passes after it, whether or not there is a fault.
 */
export function missingName(texts: Record<"before" | "fix" | "test" | "output", string>): string | undefined {
  const [before, fix, test] = [namesIn(texts.before), namesIn(texts.fix), namesIn(texts.test)];
  const complaints = texts.output.split("\n").filter((line) => line.search(NO_SUCH_NAME) >= 0);
  const named = namesIn(complaints.join("\n").replace(NO_SUCH_NAME, " "));
  return [...named].find((name) => fix.has(name) && test.has(name) && !before.has(name));
}
