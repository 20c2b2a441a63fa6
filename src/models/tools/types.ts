import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Fs } from '../../fs/types.js';
import type { StoredPart } from '../message/partTypes.js';

export interface ToolContext {
  /** Aborted by `stop`. */
  signal: AbortSignal;
  convId: string;
  /** The id of the reply. */
  messageId: number;
  toolCallId: string;
}

export interface ToolDefinition<Input> {
  /** Tells the model what the tool is for. */
  description?: string | undefined;
  /** A JSON Schema, or a Standard Schema such as zod's. Input that fails it never reaches `run`. */
  parameters?: StandardSchemaV1<unknown, Input> | object | undefined;
  /** The call waits until `approveTool` allows it. */
  needsApproval?: boolean | ((input: Input) => boolean | Promise<boolean>) | undefined;
  /** What it gives, or throws, goes back to the model. Without it, the app answers with `addToolOutput`. */
  run?: ((input: Input, context: ToolContext) => unknown) | undefined;
}

// The model decides the input, so a tool may declare any type for it.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyInput = any;

/** A function that the model may call. */
export type Tool = ToolDefinition<AnyInput> | ((input: AnyInput, context: ToolContext) => unknown);

/** A tool as a request describes it. `parameters` is a JSON Schema. */
export interface OfferedTool {
  name: string;
  description?: string;
  parameters: { type: 'object'; [keyword: string]: unknown };
}

/** The files that an undo or a redo has changed, and those that it had to leave. */
export interface ChangeResult {
  changed: string[];
  kept: string[];
}

/** Where the chat that runs a tool is stored. */
export interface ChatPlace {
  fs: Fs;
  /** The top folder of its files. */
  root: string;
  convId: string;
}

/**
 * What a tool of `fileTools` does in the place of `run`. A change is first planned, and stored as the
 * call's `$change`, so that it can be shown, made exactly as shown, and undone. `earlier` holds the
 * reply's changes before it, since one may refer to another.
 */
export interface FileWork {
  /** Throws if the chat must not hold these files' contents. */
  checkChat(chat: { fs: Fs }): void;
  read?(input: AnyInput, chat: ChatPlace, signal: AbortSignal): Promise<unknown>;
  plan?(input: AnyInput, chat: ChatPlace, earlier: unknown[]): Promise<unknown>;
  /** Makes the last of `changes`, and gives the result for the model. */
  apply(changes: unknown[], chat: ChatPlace): Promise<string>;
  /** Undoes or redoes the changes at `indexes`, and calls `onDone` after each. */
  reverse: (job: {
    changes: unknown[];
    indexes: number[];
    direction: 'undo' | 'redo';
    chat: ChatPlace;
    onDone: (index: number) => Promise<void>;
    result: ChangeResult;
  }) => Promise<void>;
}

/** An enumerable key, so that a tool which an app has spread into another still has it. */
export const FILE_WORK = /* @__PURE__ */ Symbol('cubbyfs.files');

export const fileWorkOf = (tool: Tool | undefined): FileWork | undefined =>
  (tool as Partial<Record<typeof FILE_WORK, FileWork>> | undefined)?.[FILE_WORK];

/** A result that has pictures beside its `output`. They are stored as the call's `$pictures`. */
export class PicturedResult {
  readonly output: unknown;
  readonly pictures: { mediaType: string; url: string }[];

  constructor(output: unknown, pictures: PicturedResult['pictures']) {
    this.output = output;
    this.pictures = pictures;
  }
}

/** The calls whose change was made, or at least begun, in their order. */
export const changingCalls = (parts: readonly StoredPart[] = []): StoredPart[] =>
  parts.filter(
    ({ $change, $running, state }) =>
      $change && ($running ?? (state === 'output-available' || state === 'output-error')),
  );
