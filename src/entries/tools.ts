export { fileTools, type FileToolsOptions } from '../tools/files/fileTools.js';
export { historyTools } from '../tools/historyTools.js';
export { mcpTools, type McpClient, type McpToolsOptions } from '../tools/mcpTools.js';
export { tool } from '../tools/tool.js';
