// The parts of a message, in the shapes that the AI SDK gives them.

type ProviderMetadata = Record<string, Record<string, unknown>>;

type CallState =
  | {
      state:
        | 'input-streaming'
        | 'input-available'
        | 'approval-requested'
        | 'approval-responded'
        | 'output-denied';
      output?: undefined;
      errorText?: undefined;
    }
  | { state: 'output-available'; output: unknown; errorText?: undefined }
  | { state: 'output-error'; output?: undefined; errorText: string };

type CallPart = CallState & {
  toolCallId: string;
  input?: unknown;
  approval?: { id: string; approved?: boolean; reason?: string };
  /** The provider has run it, and not the app. */
  providerExecuted?: boolean;
};

/** A piece of a message. Checking its `type` gives its other fields. An app's own are named `data-…`. */
export type MessagePart =
  | { type: 'text'; text: string; providerMetadata?: ProviderMetadata }
  | { type: 'reasoning'; text: string; providerMetadata?: ProviderMetadata }
  | { type: 'file'; url: string; mediaType: string; filename?: string }
  | { type: 'source-url'; sourceId: string; url: string; title?: string }
  | {
      type: 'source-document';
      sourceId: string;
      mediaType: string;
      title: string;
      filename?: string;
    }
  | { type: 'step-start' }
  | { type: `data-${string}`; data: unknown; id?: string }
  | ({ type: `tool-${string}` } & CallPart)
  | ({ type: 'dynamic-tool'; toolName: string } & CallPart);

/** A part as cubbyfs itself sees it. Any program may have stored it, so only its `type` is certain. */
export interface StoredPart {
  type: string;
  [field: string]: unknown;
}
