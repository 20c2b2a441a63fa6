import { checkOptions, invalidArgument } from '../base/arguments.js';
import { bytesOf } from '../base/dataUrls.js';
import { record, records, string, type Fields } from '../base/fields.js';
import type { GivenFile } from '../models/attachments/types.js';
import type { Tool, ToolContext } from '../models/tools/types.js';
import { withPictures } from './pictures.js';

/** The part of the MCP SDK's `Client` that is used. */
export interface McpClient {
  listTools(request?: { cursor?: string }): Promise<{
    tools: { name: string; description?: string | undefined; inputSchema: object }[];
    nextCursor?: string | undefined;
  }>;
  callTool(
    request: { name: string; arguments?: Record<string, unknown> },
    ...more: never[]
  ): Promise<unknown>;
}

export interface McpToolsOptions {
  /** By default every call waits for approval, since a server's word on what a tool does cannot be checked. */
  approve?: 'all' | 'none' | undefined;
}

function toPicture(block: Fields): GivenFile[] {
  const { data, blob, mimeType } = { ...block, ...record(block.resource) };
  const base64 = string(data ?? blob);
  if (!base64 || !string(mimeType).startsWith('image/')) return [];
  return [
    {
      name: 'picture',
      type: string(mimeType),
      size: base64.length * 0.75,
      read: async () => bytesOf(base64),
    },
  ];
}

function toText(block: Fields): string {
  const { type, text, uri, name, mimeType } = { ...block, ...record(block.resource) };
  if (typeof text === 'string') return text;
  if (type === 'resource_link') return `[A link to ${string(name)}: ${string(uri)}]`;
  return `[Content of the type ${string(mimeType) || string(type)} is left out.]`;
}

async function call(client: McpClient, name: string, input: Fields, { signal }: ToolContext) {
  // Version 1 of the SDK takes a schema before the options, and version 2 does not.
  const more = (client.callTool.length === 2 ? [{ signal }] : [undefined, { signal }]) as never[];
  const { content, structuredContent, isError } = record(
    await client.callTool({ name, arguments: input }, ...more),
  );
  const blocks = records(content);
  const text = blocks
    .filter((block) => !toPicture(block).length)
    .map(toText)
    .join('\n');
  if (isError) throw new Error(text || 'The tool failed, and gave no reason.');
  const pictures = blocks.flatMap(toPicture);
  return pictures.length ? withPictures(text, pictures) : text || (structuredContent ?? '');
}

/** The tools of an MCP server, from a client that is connected. Call it again if the server's list changes. */
export async function mcpTools(
  client: McpClient,
  options: McpToolsOptions = {},
): Promise<Record<string, Tool>> {
  if (typeof (client as Partial<McpClient> | undefined)?.listTools !== 'function')
    throw invalidArgument('client', 'a connected Client of the MCP SDK', client);
  const { approve = 'all' } = checkOptions(options);
  if (approve !== 'all' && approve !== 'none')
    throw invalidArgument('approve', "'all' or 'none'", approve);
  const tools = new Map<string, Tool>();
  const seen = new Set<string | undefined>();
  for (let cursor: string | undefined; !seen.has(cursor);) {
    seen.add(cursor);
    const page = await client.listTools(cursor === undefined ? undefined : { cursor });
    for (const { name, description, inputSchema } of page.tools) {
      // Providers allow fewer characters in a tool's name than MCP does.
      let safe = name.replace(/[^\w-]/g, '_').slice(0, 60);
      for (let count = 2; tools.has(safe); count++)
        safe = `${safe.slice(0, 60).replace(/_\d+$/, '')}_${count}`;
      const run = (input: Fields, context: ToolContext) => call(client, name, input, context);
      tools.set(safe, {
        description,
        parameters: inputSchema,
        needsApproval: approve === 'all',
        run,
      });
    }
    cursor = page.nextCursor;
  }
  return Object.fromEntries(tools);
}
