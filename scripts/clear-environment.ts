// Importing this module keeps the developer's own key and endpoint from this process and all that it starts.
for (const name of Object.keys(process.env)) {
  if (name.toUpperCase().startsWith("ANTHROPIC_")) Reflect.deleteProperty(process.env, name);
}
