// Imports the items of one file, telling each one's format by its shape.
import type { Replica } from '../../chat/storage/replica/index.js';
import { isRecord } from '../../base/arguments.js';
import { FsError, hasCode, newerFormat } from '../../base/errors.js';
import { JSON_FORMAT, JSON_VERSION } from '../export/json.js';
import type { Pace } from '../../base/pacer.js';
import { fromChatGpt } from './chatGpt.js';
import { fromClaude } from './claude.js';
import {
  broken,
  listOf,
  recordOf,
  stringOf,
  type Incoming,
  type IncomingMessage,
} from './incoming.js';
import { fromLibreChat, isLibreChat } from './libreChat.js';
import { Merge } from './Merge.js';
import { fromMessageList, isListedMessage } from './messageLists.js';
import { fromOpenWebUi, isOpenWebUi } from './openWebUi.js';
import { OwnRecords } from './OwnRecords.js';
import type { Fault, Item } from './readItems.js';
import type { FindAsset } from './sources.js';
import { Stores } from './Stores.js';

export interface ImportChatsResult {
  /** Conversations that were new, or gained messages. */
  imported: number;
  /** Conversations that were there already, with nothing missing. */
  skipped: number;
  /** Conversations that could not be read, and files that stopped early. */
  failed: { title: string; reason: string }[];
}

export interface ImportRun {
  replica: Replica;
  pace: Pace;
  findAsset: FindAsset;
  result: ImportChatsResult;
  /** Called after each conversation that is counted in `result`. */
  onCounted?: () => void;
}

/** A file that starts with this many items of no known shape is not chat history. */
const MAX_STRANGERS = 100;
const MAX_FAILURES = 10_000;

const titleOf = (value: unknown) =>
  stringOf(recordOf(value).title) ?? stringOf(recordOf(value).name);

/** Roughly. A file of unknown size is taken to be large. */
const sizeOf = (messages: IncomingMessage[]) =>
  messages
    .flatMap(({ checked, files }) => [
      JSON.stringify(checked?.parts ?? '').length,
      checked?.content.length ?? 0,
      ...files.map(({ size }) => size ?? 1 << 20),
    ])
    .reduce((sum, size) => sum + size, 0);

export class FileImport {
  /** Whether any item had a known shape. */
  isRecognized = false;
  isEmptyList = false;
  /** Faults from before then, which count only if the file turns out to be history. */
  readonly early: Fault[] = [];
  private readonly run: ImportRun;
  private readonly name: string;
  private readonly stores = new Stores();
  private count = 0;
  private isOwnFormat = false;
  /** The conversation of our own format that is being read. Without `records`, it has failed. */
  private own: { title: string | undefined; records?: OwnRecords | undefined } | undefined;
  /** Items that are single messages, and together one conversation. */
  private loose: unknown[] = [];

  constructor(run: ImportRun, name: string) {
    this.run = run;
    this.name = name;
  }

  get isHopeless(): boolean {
    return this.early.length >= MAX_STRANGERS;
  }

  async take(item: Item): Promise<void> {
    if ('fault' in item) {
      const title = item.title ?? this.own?.title;
      await this.endConversation(false);
      return this.reportInTurn({ ...item, title });
    }
    const { value, line } = item;
    if (Array.isArray(value) && !value.length) {
      this.isEmptyList = !this.count;
      return this.endConversation();
    }
    this.count++;
    const record = recordOf(value);
    if (record.format === JSON_FORMAT) return this.startOwnFormat(record.version);
    if (this.isOwnFormat) return this.takeOwn(value);
    const convert = this.converterFor(value);
    if (convert) {
      this.recognize();
      return this.store(titleOf(value), convert);
    }
    if (isListedMessage(value) || this.loose.length) {
      this.recognize();
      return void this.loose.push(value);
    }
    if (listOf(record.data_files).some((file) => recordOf(file).export_url)) {
      const message =
        'This is the manifest of a Claude export, and holds no conversations. Download the files that it lists under "export_url", and import those.';
      return this.reportInTurn({ fault: new FsError('UNSUPPORTED', { message }) });
    }
    const reason = `Item ${this.count}, at line ${line}, has no "mapping", "chat_messages" or "messages" that hold a conversation.`;
    await this.reportInTurn({ fault: broken(reason), title: titleOf(value) });
  }

  /** Stores what is still waiting. */
  async finish(): Promise<void> {
    await this.endConversation();
    await this.stores.flush();
  }

  /** After a failure, waits until nothing more is being stored. */
  async abandon(): Promise<void> {
    await this.stores.finish().catch(() => {});
  }

  /** Unless the conversation is `expectedWhole`, the caller reports why not. */
  private async endConversation(expectedWhole = true): Promise<void> {
    const messages = this.loose.splice(0);
    if (messages.length) await this.store(undefined, () => fromMessageList({ messages }));
    const { title, records } = this.own ?? {};
    this.own = undefined;
    if (!records) return;
    await this.storeInTurn(title, records.waitingLength, records.merge, async () => {
      await records.flush();
      if (expectedWhole) records.checkIsWhole();
    });
  }

  private converterFor(value: unknown): (() => Incoming) | undefined {
    const record = Array.isArray(value) ? { messages: value } : recordOf(value);
    const { mapping } = record;
    const isChatGpt = isRecord(mapping)
      ? 'title' in record ||
        'current_node' in record ||
        Object.values(mapping).some((node) => 'message' in recordOf(node))
      : 'mapping' in record && ('create_time' in record || this.isRecognized);
    if (isChatGpt) return () => fromChatGpt(record, this.run.findAsset);
    if ('chat_messages' in record) return () => fromClaude(record);
    if (isOpenWebUi(record)) return () => fromOpenWebUi(record);
    if (isLibreChat(record)) return () => fromLibreChat(record);
    if (listOf(record.messages).some(isListedMessage)) return () => fromMessageList(record);
    return undefined;
  }

  private startOwnFormat(version: unknown): void {
    if (Number(version) > JSON_VERSION) throw newerFormat();
    if (version !== JSON_VERSION) throw broken('The cubbyfs export has no valid "version".');
    this.isOwnFormat = true;
    this.recognize();
  }

  private async takeOwn(value: unknown): Promise<void> {
    const record = recordOf(value);
    const { replica, pace } = this.run;
    if ('conversation' in record || !this.own) {
      await this.endConversation();
      const own: typeof this.own = (this.own = { title: titleOf(record.conversation) });
      await this.guard(own.title, async () => {
        own.records = new OwnRecords(replica, record.conversation, pace);
      });
      return;
    }
    const { title, records } = this.own;
    if (!records || (await this.guard(title, () => records.take(record)))) return;
    this.own = { title };
    // The conversation is reported already, and this only keeps its messages that were whole.
    await records.flush().catch((error: unknown) => {
      if (!isOfOneConversation(error)) throw error;
    });
  }

  private async store(title: string | undefined, convert: () => Incoming): Promise<void> {
    let store = () => Promise.resolve();
    await this.guard(title, async () => {
      const { messages, ...header } = convert();
      const merge = new Merge(this.run.replica, header, this.run.pace);
      store = () => this.storeInTurn(title, sizeOf(messages), merge, () => merge.add(messages));
    });
    await store();
  }

  private storeInTurn(
    title: string | undefined,
    sizeBytes: number,
    merge: Merge,
    work: () => Promise<void>,
  ) {
    const count = () => {
      this.run.result[merge.hasAdded ? 'imported' : 'skipped']++;
      this.run.onCounted?.();
    };
    const onFailure = (fault: unknown) => {
      if (!isOfOneConversation(fault)) throw fault;
      return () => this.report({ fault, title });
    };
    return this.stores.add(() => work().then(() => count, onFailure), sizeBytes);
  }

  /** Reports it after the conversations that came before it. */
  private async reportInTurn(fault: Fault): Promise<void> {
    if (!this.isRecognized) return this.report(fault);
    await this.stores.add(async () => () => this.report(fault), 0);
  }

  /** Gives whether `work` succeeded. A failure of the storage as a whole ends the import. */
  private async guard(title: string | undefined, work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (!isOfOneConversation(error)) throw error;
      await this.reportInTurn({ fault: error, title });
      return false;
    }
  }

  private recognize(): void {
    this.isRecognized = true;
    for (const fault of this.early.splice(0)) this.report(fault);
  }

  private report(fault: Fault): void {
    if (!this.isRecognized) return void this.early.push(fault);
    const { failed } = this.run.result;
    if (
      failed.push({ title: fault.title ?? this.name, reason: fault.fault.message }) > MAX_FAILURES
    ) {
      throw broken(
        `More than ${MAX_FAILURES.toLocaleString('en')} items could not be read, so the import stopped. The first: ${failed[0]?.reason}`,
      );
    }
  }
}

const isOfOneConversation = (error: unknown): error is FsError =>
  hasCode(error, 'CORRUPT', 'INVALID_ARGUMENT', 'TOO_LARGE', 'NOT_FOUND');
