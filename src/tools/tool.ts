import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ToolDefinition } from '../models/tools/types.js';

/** Gives its argument back. It is there so that `run` and `needsApproval` get the schema's type. */
export function tool<Schema extends StandardSchemaV1>(
  definition: { parameters: Schema } & Omit<
    ToolDefinition<StandardSchemaV1.InferOutput<Schema>>,
    'parameters'
  >,
): ToolDefinition<StandardSchemaV1.InferOutput<Schema>>;
export function tool<Input = unknown>(definition: ToolDefinition<Input>): ToolDefinition<Input>;
export function tool(definition: object): object {
  return definition;
}
