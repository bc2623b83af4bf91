import type { Node } from "@vscode/tree-sitter-wasm";
import type { LineRange } from "../../util/line-range";
import { pace } from "../../util/pace";
import { type Definition, type Outline, startOfComments } from "./definition";

const types = (names: string): Set<string> => new Set(names.trim().split(/\s+/));

// The grammars name their nodes alike, so one table serves them all.
const FUNCTIONS = types(`
  function_declaration generator_function_declaration function_signature function_definition function_item
  function_signature_item method method_definition method_declaration method_signature method_elem singleton_method
  abstract_method_signature constructor_declaration destructor_declaration operator_declaration macro_definition
  preproc_function_def local_function_statement`);
const CONTAINERS = types(`
  class class_declaration abstract_class_declaration class_definition class_specifier struct_specifier
  struct_declaration record_declaration interface_declaration trait_declaration trait_item impl_item mod_item module
  internal_module namespace_definition namespace_declaration enum_declaration enum_specifier enum_item struct_item
  union_specifier union_item type_spec`);
const DATA = types(`
  type_alias_declaration type_alias type_item type_definition alias_declaration const_item static_item const_spec
  var_spec const_element preproc_def enumerator variable_declarator variable_assignment assignment declaration
  field_declaration field_definition public_field_definition property_declaration`);
/** These define something only when their value is a function, or they pass a callback: `it("works", () => {})`. */
const MAY_HOLD_FUNCTION = types("pair assignment_expression expression_statement call");
const FUNCTION_VALUES = types("arrow_function function_expression generator_function func_literal lambda");
const IMPORTS = types(`
  import_statement import_from_statement import_declaration use_declaration using_directive preproc_include
  namespace_use_declaration`);
/** Nodes whose lines belong to the definition inside them. */
const WRAPPERS = types(`
  export_statement decorated_definition template_declaration lexical_declaration variable_declaration`);

/** White space inside these may be content. On one line, their quotes show as much. */
const LITERALS = types(`
  string string_literal raw_string raw_string_literal verbatim_string_literal interpolated_string_expression
  template_string template_literal_type encapsed_string ansi_c_string shell_command_expression subshell regex
  string_array symbol_array delimited_symbol expansion`);
/** The same, with nothing on the line to show it. */
const BARE_TEXT = types("jsx_text text heredoc heredoc_body heredoc_end nowdoc uninterpreted");

const WANTED = [
  ...FUNCTIONS,
  ...CONTAINERS,
  ...DATA,
  ...MAY_HOLD_FUNCTION,
  ...IMPORTS,
  ...LITERALS,
  ...BARE_TEXT,
];
const TEST_SUITE = /^(?:RSpec\.)?(?:describe|context|suite)\b/;

/** Lists the definitions and imports in a syntax tree. Variables inside functions are left out. */
export async function outlineOfTree(root: Node, lines: readonly string[]): Promise<Outline> {
  const outline: Required<Outline> = { definitions: [], imports: [], verbatim: [] };
  const open: { definition: Definition; endIndex: number }[] = [];
  const nodes = root.descendantsOfType(WANTED);
  outline.verbatim = errorsIn(root).map(rowsOf);
  for (const [index, node] of nodes.entries()) {
    if (index % 256 === 0) await pace();
    if (!node) continue;
    if (LITERALS.has(node.type) || BARE_TEXT.has(node.type)) {
      const rows = rowsOf(node);
      if (rows.end > rows.start || BARE_TEXT.has(node.type)) outline.verbatim.push(rows);
      continue;
    }
    if (IMPORTS.has(node.type)) {
      outline.imports.push(linesOf(node));
      continue;
    }
    while ((open.at(-1)?.endIndex ?? Infinity) <= node.startIndex) open.pop();
    const isInFunction = open.some(({ definition }) => definition.kind === "function");
    const found = classify(node);
    if (!found || (found.kind === "data" && (isInFunction || open.at(-1)?.definition.kind === "data")))
      continue;
    if (found.kind === "data" && /\brequire\(/.test(lines[node.startPosition.row] ?? "")) {
      outline.imports.push(linesOf(node));
      continue;
    }

    let outer = node;
    while (outer.parent && WRAPPERS.has(outer.parent.type)) outer = outer.parent;
    const { start, end } = linesOf(outer);
    const isMember = found.isMember === true || open.length > 0;
    const definition: Definition = {
      name: found.name?.text.match(/[\p{L}\d_$]+(?=[?!=]?["']?$)/u)?.[0] ?? "",
      kind: found.kind,
      line: (found.name ?? node).startPosition.row + 1,
      start: startOfComments(lines, start),
      end,
      scope: isInFunction ? "local" : isMember && node.type !== "enumerator" ? "member" : "file",
    };
    outline.definitions.push(definition);
    // What a namespace holds is used by its bare name.
    if (!node.type.startsWith("namespace_")) open.push({ definition, endIndex: node.endIndex });
  }
  return outline;
}

/** The share of a tree's text that the parser could not make sense of. */
export function errorShare(root: Node): number {
  if (!root.hasError) return 0;
  if (root.isError) return 1;
  const errors = root.children.filter((child) => child?.isError);
  return (
    errors.reduce((sum, error) => sum + (error ? error.endIndex - error.startIndex : 0), 0) / root.endIndex
  );
}

function errorsIn(node: Node): Node[] {
  if (node.isError) return [node];
  return node.hasError ? node.children.flatMap((child) => (child ? errorsIn(child) : [])) : [];
}

interface Classified {
  kind: Definition["kind"];
  name: Node | undefined;
  isMember?: boolean;
}

function classify(node: Node): Classified | undefined {
  const { type } = node;
  if (type === "expression_statement" || type === "call") return classifyCallback(node);
  if (FUNCTIONS.has(type)) {
    const name = nameOf(node);
    // A macro before a C function's type reads as a qualified name that lacks its `::`.
    const isMember = node.childForFieldName("receiver") !== null || name?.text.includes("::") === true;
    return { kind: "function", name, isMember };
  }
  if (CONTAINERS.has(type)) {
    // In C, `struct point *p` is the same kind of node as the definition, but has no body.
    if (type.endsWith("_specifier") && !node.childForFieldName("body")) return undefined;
    const name = type === "impl_item" ? undefined : nameOf(node);
    return name || type === "impl_item" || type.endsWith("_specifier")
      ? { kind: "container", name }
      : undefined;
  }
  const value = node.childForFieldName("value") ?? node.childForFieldName("right");
  if (value && (FUNCTION_VALUES.has(value.type) || (DATA.has(type) && passesCallback(value)))) {
    return { kind: "function", name: nameOf(node) };
  }
  const name = DATA.has(type) ? nameOf(node) : undefined;
  return name && { kind: "data", name };
}

function classifyCallback(node: Node): Classified | undefined {
  if (node.startPosition.row === node.endPosition.row) return undefined;
  const call = node.type === "call" ? node : node.firstNamedChild;
  if (!call || !(call.childForFieldName("block") ?? passesCallback(call))) return undefined;
  return { kind: TEST_SUITE.test(call.text) ? "container" : "function", name: undefined };
}

function passesCallback(call: Node): boolean {
  const values = call.childForFieldName("arguments")?.namedChildren ?? [];
  return values.some((value) => value !== null && FUNCTION_VALUES.has(value.type));
}

function nameOf(node: Node): Node | undefined {
  const name = ["name", "declarator", "property", "key", "left"]
    .map((field) => node.childForFieldName(field))
    .find((child) => child !== null);
  if (!name) return node.type === "const_element" ? (node.firstNamedChild ?? undefined) : undefined;
  if (!name.type.endsWith("declarator")) return name;
  // C nests the name inside its pointers, parameters and array bounds.
  return (
    nameOf(name) ?? (name.lastNamedChild ? (nameOf(name.lastNamedChild) ?? name.lastNamedChild) : undefined)
  );
}

function rowsOf({ startPosition, endPosition }: Node): LineRange {
  return { start: startPosition.row + 1, end: endPosition.row + 1 };
}

/** A node that ends with its line break, such as a `#define`, does not reach into the next line. */
function linesOf({ startPosition, endPosition }: Node): LineRange {
  const start = startPosition.row + 1;
  return { start, end: Math.max(start, endPosition.row + (endPosition.column === 0 ? 0 : 1)) };
}
