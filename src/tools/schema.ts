type Property = [type: 'string' | 'integer' | 'boolean', description: string];

/** The JSON Schema of an object. A name that ends in `?` is optional. */
export function objectOf(properties: Record<string, Property>): object {
  const names = Object.keys(properties);
  return {
    type: 'object',
    properties: Object.fromEntries(
      Object.entries(properties).map(([name, [type, description]]) => [
        name.replace(/\?$/, ''),
        { type, description },
      ]),
    ),
    required: names.filter((name) => !name.endsWith('?')),
  };
}
