import type { Body } from "./body";

type Schema = Record<string, unknown>;

const MAX_STRICT_TOOLS = 20;
const MAX_OPTIONAL_PROPERTIES = 24;
const MAX_UNION_PROPERTIES = 16;

const KEYWORDS = new Set(
  `$schema $ref $defs definitions type title description default enum const anyOf allOf
   properties required additionalProperties items minItems pattern format`.split(/\s+/),
);
const FORMATS = new Set<unknown>("date-time time date duration email hostname uri ipv4 ipv6 uuid".split(" "));
const LOOKAROUND_OR_BACKREFERENCE = /\(\?<?[=!]|\\[1-9k]/;

/** What the service refuses in strict tools and output formats. Other tools may use any schema. */
export function* schemaProblems(body: Body): Generator<string> {
  const roots = new Map<string, Schema>();
  for (const [index, tool] of (body.tools ?? []).entries()) {
    if (tool.strict) roots.set(`tools.${index}.custom`, tool.input_schema);
  }
  if (roots.size > MAX_STRICT_TOOLS) {
    yield `Too many strict tools (${roots.size}). The maximum number of strict tools supported is ${MAX_STRICT_TOOLS}.`;
  }
  if (body.output_config?.format) roots.set("output_config.format.schema", body.output_config.format.schema);

  for (const [path, root] of roots) {
    for (const node of nodesOf(root)) {
      for (const problem of nodeProblems(node, root)) yield `${path}: ${problem}`;
    }
  }

  const properties = [...roots.values()].flatMap(nodesOf).flatMap(propertiesOf);
  const optional = properties.filter((property) => property.isOptional).length;
  if (optional > MAX_OPTIONAL_PROPERTIES) {
    yield `Schemas contain too many optional parameters (${optional}). The limit is ${MAX_OPTIONAL_PROPERTIES}.`;
  }
  const unions = properties.filter((property) => property.isUnion).length;
  if (unions > MAX_UNION_PROPERTIES) {
    yield `Schemas contain too many parameters with union types (${unions}). The limit is ${MAX_UNION_PROPERTIES}.`;
  }
}

function* nodeProblems(node: Schema, root: Schema): Generator<string> {
  for (const keyword of Object.keys(node)) {
    if (!KEYWORDS.has(keyword)) yield `property '${keyword}' is not supported`;
  }
  if ([node.type].flat().includes("object") && node.additionalProperties !== false) {
    yield "For 'object' type, 'additionalProperties' must be explicitly set to false";
  }
  if (typeof node.minItems === "number" && node.minItems > 1) {
    yield "For 'array' type, 'minItems' values other than 0 or 1 are not supported";
  }
  if (typeof node.pattern === "string" && LOOKAROUND_OR_BACKREFERENCE.test(node.pattern)) {
    yield "Lookaround and backreferences are not supported in 'pattern'";
  }
  if (node.format !== undefined && !FORMATS.has(node.format)) {
    yield `For 'string' type, format ${JSON.stringify(node.format)} is not supported`;
  }
  if (schemasIn(node.enum).length > 0) yield "'enum' may hold only primitive values";
  if (schemasIn(node.allOf).some((member) => "$ref" in member)) yield "'allOf' with '$ref' is not supported";
  if (typeof node.$ref === "string") {
    const target = resolve(node.$ref, root);
    if (!target) yield `External or unresolved '$ref' is not supported: ${node.$ref}`;
    else if (leadsTo(target, node, root, new Set())) yield "Recursive schemas are not supported";
  }
}

/** A schema and all those written inside it. References are not followed. */
function nodesOf(schema: Schema): Schema[] {
  const groups = [
    schema.properties,
    schema.$defs,
    schema.definitions,
    schema.anyOf,
    schema.allOf,
    [schema.items],
  ];
  return [schema, ...groups.flatMap(schemasIn).flatMap(nodesOf)];
}

function propertiesOf({ properties, required }: Schema): { isOptional: boolean; isUnion: boolean }[] {
  return Object.entries(isSchema(properties) ? properties : {}).map(([name, property]) => ({
    isOptional: !(Array.isArray(required) && required.includes(name)),
    isUnion: isSchema(property) && ("anyOf" in property || Array.isArray(property.type)),
  }));
}

function leadsTo(from: Schema, goal: Schema, root: Schema, visited: Set<Schema>): boolean {
  if (visited.has(from)) return false;
  visited.add(from);
  return nodesOf(from).some((node) => {
    const target = typeof node.$ref === "string" && resolve(node.$ref, root);
    return node === goal || (target && leadsTo(target, goal, root, visited));
  });
}

function resolve(reference: string, root: Schema): Schema | undefined {
  const [document, ...path] = reference.split("/");
  const target = path.reduce<unknown>((node, key) => (isSchema(node) ? node[key] : undefined), root);
  return document === "#" && isSchema(target) ? target : undefined;
}

/** The schemas in a list or a map of them. */
function schemasIn(group: unknown): Schema[] {
  return isSchema(group) ? Object.values(group).filter(isSchema) : [];
}

function isSchema(value: unknown): value is Schema {
  return typeof value === "object" && value !== null;
}
