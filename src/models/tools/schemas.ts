// Describes a tool's input to the model, and checks what the model then gives.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord } from '../../base/arguments.js';
import { copyOf } from '../../base/fields.js';
import { fileWorkOf, type OfferedTool, type Tool, type ToolDefinition } from './types.js';

type Standard = StandardSchemaV1['~standard'] & Partial<StandardJSONSchemaV1['~standard']>;

const standardOf = (schema: unknown) =>
  (schema as { '~standard'?: Standard } | undefined)?.['~standard'];

export const definitionOf = (tool: Tool): ToolDefinition<unknown> =>
  typeof tool === 'function' ? { run: tool } : tool;

const warned = /* @__PURE__ */ new Set<string>();

function toJsonSchema(name: string, schema: object | undefined): object {
  const standard = standardOf(schema);
  if (!standard) return schema ?? { properties: {} };
  try {
    if (!standard.jsonSchema) throw new Error('With valibot, wrap it in toStandardJsonSchema.');
    const { $schema, ...rest } = standard.jsonSchema.input({ target: 'draft-07' });
    return rest;
  } catch (error) {
    const advice = (error as Error).message;
    if (!warned.has(name))
      console.warn(
        `cubbyfs: The schema of the tool ${name} gives no JSON Schema, so the model is not told its input. ${advice}`,
      );
    warned.add(name);
    return { properties: {} };
  }
}

export const offeredTools = (tools: Record<string, Tool> = {}): OfferedTool[] =>
  Object.entries(tools).map(([name, tool]) => {
    const { description, parameters } = definitionOf(tool);
    return {
      name,
      ...(description !== undefined && { description }),
      parameters: { type: 'object', ...toJsonSchema(name, parameters) },
    };
  });

const wrongInput = (problems: string[]) =>
  new Error(
    `The input is not valid. ${problems.slice(0, 8).join(' ')} Correct it, and call again.`,
  );

async function problemsByJsonSchema(schema: object, input: unknown): Promise<string[]> {
  const { Validator } = await import('@cfworker/json-schema');
  try {
    // The validator writes to the schema, so it gets a copy.
    const { errors } = new Validator(copyOf(schema), '7', false).validate(input);
    return errors
      .filter(({ keyword }) => keyword !== 'properties' && keyword !== 'items')
      .map(({ instanceLocation, error }) => `${instanceLocation.slice(2) || 'input'}: ${error}`);
  } catch {
    // A schema that cannot be followed, such as one that refers to another file, is no fault of the model's.
    return [];
  }
}

/** Small models put numbers and booleans in quotes, and write "" for one that they mean to leave out. */
function unquote(
  input: Record<string, unknown>,
  schema: { properties?: Record<string, { type: string }> },
): void {
  for (const [name, { type }] of Object.entries(schema.properties ?? {})) {
    const value = input[name];
    if (type === 'string' || typeof value !== 'string') continue;
    if (!value) delete input[name];
    else if (/^(true|false|0|[1-9]\d*)$/.test(value)) input[name] = JSON.parse(value);
  }
}

/** Gives the input as the tool takes it, or throws an error that tells the model what to correct. */
export async function checkInput(tool: ToolDefinition<unknown>, input: unknown) {
  const { parameters } = tool;
  const standard = standardOf(parameters);
  if (standard) {
    const result = await standard.validate(input);
    if (!result.issues) return result.value;
    const nameOf = (step: unknown) => String(isRecord(step) ? step.key : step);
    throw wrongInput(
      result.issues.map(
        ({ path, message }) => `${path?.map(nameOf).join('.') || 'input'}: ${message}.`,
      ),
    );
  }
  const problems = parameters ? await problemsByJsonSchema(parameters, input) : [];
  if (!problems.length) return input;
  // Many models write null for a field that they mean to leave out.
  const given =
    isRecord(input) &&
    Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
  if (given && fileWorkOf(tool)) unquote(given, parameters as object);
  if (given && !(await problemsByJsonSchema(parameters as object, given)).length) return given;
  throw wrongInput(problems);
}
