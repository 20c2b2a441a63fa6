// The state behind `useRemote`: a set-up that is under way, and the connection that is remembered.
import { invalidArgument } from '../../base/arguments.js';
import { digestOf } from '../../base/digest.js';
import { FsError, hasCode, toFsError, withoutPath } from '../../base/errors.js';
import { connectionFolder } from '../../base/layout.js';
import { Listeners } from '../../base/Listeners.js';
import { createQueue } from '../../base/locks.js';
import type { RemoteKind, RemoteLogin } from '../../drivers/remoteKind.js';
import { entriesIn } from '../../fs/directories.js';
import { findWrapper } from '../../fs/stack.js';
import type { Fs } from '../../fs/types.js';
import type { Sync, SyncOptions } from '../types.js';
import { checkFields } from './checkFields.js';
import type { Remembered } from './remembered.js';
import type { RemoteActions, RemoteState } from './types.js';

/** What may change from one render to the next. */
export interface Settings {
  remotes: RemoteKind[];
  beforeConnect?: (() => unknown) | undefined;
}

/** What is synced. `fs` is the storage that the connection belongs to, and `space` its tenant. */
export interface Subject extends Pick<SyncOptions, 'chat' | 'files' | 'intervalMs'> {
  fs: Fs;
  space: string;
}

/** A login that works, and waits for its passphrase. */
interface SetUp {
  kind: RemoteKind;
  login: RemoteLogin;
  isEncrypted: boolean | null;
}

// A user who never connects needs neither.
const loadReaching = () => import('./reaching.js');
const loadRemembered = () => import('./remembered.js');

const refuse = (message: string) => new FsError('INVALID_ARGUMENT', { message });
const plainVault = () =>
  refuse(
    'Your data is encrypted on this device, so the remote must be too. Connect to an empty one, and choose a passphrase.',
  );

/** A login that cannot be ended now is forgotten all the same. */
const signOut = (kind: RemoteKind | undefined, login: RemoteLogin | undefined) =>
  void (login && kind?.signOut?.(login).catch(() => {}));

function shownValues(kind: RemoteKind | undefined, login: RemoteLogin | undefined) {
  const shown = kind?.fields.filter(({ type }) => type !== 'password') ?? [];
  const values = Object.fromEntries(shown.map(({ name }) => [name, login?.values[name] ?? '']));
  return login?.handle ? { ...values, folder: login.handle.name } : values;
}

export class Connector implements RemoteActions {
  readonly listeners = new Listeners();
  state: RemoteState;
  private readonly subject: Subject | undefined;
  private settings: Settings;
  /** Each space has a connection of its own, so that one user's chats never go to another's remote. */
  private readonly folder: string;
  private readonly mustEncrypt: boolean;
  private readonly enqueue = createQueue();
  private isLoaded = false;
  private remembered: Remembered | undefined;
  /** `null` while something is remembered means that its login was refused, or that it is `unusable`. */
  private sync: Sync | null = null;
  private unusable: FsError | undefined;
  private setUp: SetUp | undefined;
  /** The running step of set-up, which `cancel` aborts. */
  private step: AbortController | undefined;
  private failure: FsError | undefined;

  /** Without a `subject`, it stays `loading`. */
  constructor(subject: Subject | undefined, settings: Settings) {
    this.subject = subject;
    this.settings = settings;
    this.folder = connectionFolder(digestOf(subject?.space));
    this.mustEncrypt = !!subject && !!findWrapper(subject.fs, 'vault');
    this.state = this.describe();
  }

  configure(settings: Settings): void {
    this.settings = settings;
  }

  /** Follows what any tab remembers, and a vault's lock. Gives a function that stops. */
  follow(): (() => void) | undefined {
    const fs = this.subject?.fs;
    if (!fs) return undefined;
    let isFollowing = true;
    const refresh = async () => {
      await this.enqueue(this, () => this.load(fs));
      if (isFollowing && !this.unusable) await this.resumeSignIn();
    };
    void refresh();
    const stop = fs.watch(this.folder, () => void refresh());
    return () => {
      isFollowing = false;
      stop();
    };
  }

  readonly connect: RemoteActions['connect'] = (id, values = {}) =>
    this.run(async (signal) => {
      const kind = this.kindOf(id);
      if (!kind) throw invalidArgument('id', 'that of one of the remotes', id);
      if (!(globalThis.crypto as Partial<Crypto>).subtle) {
        const message = 'Sync needs a secure page. Open this app at an https:// address.';
        throw new FsError('UNSUPPORTED', { message });
      }
      const { remembered } = this;
      const login = kind.signIn
        ? await kind.signIn(remembered?.kind === id ? remembered.login : undefined)
        : { values: checkFields(kind.fields, values) };
      return !!login && this.test(kind, login, signal);
    });

  readonly finish: RemoteActions['finish'] = (passphrase) =>
    this.run(async (signal) => {
      const { setUp } = this;
      if (!setUp) throw refuse('Sign in first.');
      if (passphrase !== null && (typeof passphrase !== 'string' || !passphrase))
        throw refuse('Type a passphrase.');
      return this.save(setUp, passphrase ?? undefined, signal);
    });

  readonly cancel = (): void => {
    this.step?.abort();
    signOut(this.setUp?.kind, this.setUp?.login);
    this.step = this.setUp = this.failure = undefined;
    this.publish();
  };

  readonly disconnect = (): Promise<boolean> => {
    this.cancel();
    return this.run(() =>
      this.enqueue(this, async () => {
        await (await loadRemembered()).forget(this.storage(), this.folder);
        signOut(this.kindOf(this.remembered?.kind), this.remembered?.login);
        await this.adopt(undefined);
        return true;
      }),
    );
  };

  private kindOf(id: string | undefined): RemoteKind | undefined {
    return this.settings.remotes.find((kind) => kind.id === id);
  }

  private storage(): Fs {
    if (this.subject) return this.subject.fs;
    throw new FsError('NO_ACCESS', { message: 'No storage is open yet.' });
  }

  /** Runs one step of set-up at a time, so that a double click does nothing twice. */
  private async run(work: (signal: AbortSignal) => Promise<boolean>): Promise<boolean> {
    if (this.step) return false;
    const step = (this.step = new AbortController());
    this.failure = undefined;
    this.publish();
    try {
      return await work(step.signal);
    } catch (error) {
      if (this.step === step) this.failure = toFsError(error);
      return false;
    } finally {
      if (this.step === step) this.step = undefined;
      this.publish();
    }
  }

  private async resumeSignIn(): Promise<void> {
    for (const kind of this.settings.remotes) {
      const signingIn = this.step ? undefined : kind.resumeSignIn?.();
      if (signingIn) await this.run(async (signal) => this.test(kind, await signingIn, signal));
    }
  }

  private async test(kind: RemoteKind, login: RemoteLogin, signal: AbortSignal): Promise<boolean> {
    let isEncrypted;
    try {
      isEncrypted = await (await loadReaching()).testRemote(kind, login, this.storage());
      signal.throwIfAborted();
      if (isEncrypted === false && this.mustEncrypt) throw plainVault();
    } catch (error) {
      signOut(kind, login);
      throw error;
    }
    const setUp = (this.setUp = { kind, login, isEncrypted });
    // One who only signs in again is not asked for the passphrase that is remembered.
    const { remembered } = this;
    const isKnown = remembered?.kind === kind.id && isEncrypted === !!remembered.passphrase;
    return isKnown ? this.save(setUp, remembered.passphrase, signal) : true;
  }

  private async save(setUp: SetUp, passphrase: string | undefined, signal: AbortSignal) {
    const { kind, login } = setUp;
    if (passphrase === undefined && this.mustEncrypt) throw plainVault();
    const { openKeys } = await loadReaching();
    const keys = await openKeys(kind, login, passphrase).catch((error: unknown) => {
      // Another device may have set the remote up since it was tested.
      if (hasCode(error, 'LOCKED')) setUp.isEncrypted = true;
      throw error;
    });
    signal.throwIfAborted();
    await this.settings.beforeConnect?.();
    return this.enqueue(this, async () => {
      const { remember } = await loadRemembered();
      signal.throwIfAborted();
      const connection = { kind: kind.id, login, passphrase, keys };
      const remembered = await remember(this.storage(), this.folder, connection);
      signOut(this.kindOf(this.remembered?.kind), this.remembered?.login);
      await this.adopt(remembered);
      return true;
    });
  }

  private async load(fs: Fs): Promise<void> {
    try {
      const hasAny = (await entriesIn(fs, this.folder)).length > 0;
      const found = hasAny ? await (await loadRemembered()).recall(fs, this.folder) : undefined;
      if (found?.id !== this.remembered?.id || this.unusable) await this.adopt(found);
    } catch (error) {
      // A vault that is locked leaves no secret in memory.
      this.cancel();
      await this.adopt(undefined);
      this.unusable = toFsError(error);
    }
    this.isLoaded = true;
    this.publish();
  }

  /** Makes `remembered` the connection in use. */
  private async adopt(remembered: Remembered | undefined): Promise<void> {
    this.sync?.stop();
    let [sync, unusable]: [Sync | null, FsError?] = [null];
    try {
      if (remembered) sync = await this.open(remembered);
    } catch (error) {
      if (!hasCode(error, 'PERMISSION_DENIED')) unusable = toFsError(error);
    }
    // Another tab may have finished first.
    if (remembered && this.setUp?.login !== remembered.login)
      signOut(this.setUp?.kind, this.setUp?.login);
    if (remembered) this.setUp = this.failure = undefined;
    Object.assign(this, { remembered, sync, unusable });
  }

  private async open(remembered: Remembered): Promise<Sync> {
    const kind = this.kindOf(remembered.kind);
    if (!kind) throw refuse('This app no longer offers the remote that was connected.');
    if (this.mustEncrypt && !remembered.passphrase) throw plainVault();
    const { chat, files, intervalMs } = this.subject ?? {};
    return (await loadReaching()).syncOf(kind, remembered, { chat, files, intervalMs }, () => {
      if (this.remembered !== remembered) return;
      // Trying a refused login again and again can lock the account.
      this.sync?.stop();
      this.sync = null;
      this.publish();
    });
  }

  private status(): RemoteState['status'] {
    if (!this.isLoaded) return 'loading';
    if (this.setUp) return 'needs-passphrase';
    if (this.unusable) return 'error';
    if (!this.remembered) return 'disconnected';
    return this.sync ? 'connected' : 'needs-sign-in';
  }

  private describe(): RemoteState {
    const { setUp, remembered, mustEncrypt } = this;
    const status = this.status();
    const kind = setUp?.kind ?? this.kindOf(remembered?.kind);
    const problem = this.failure ?? this.unusable;
    return {
      status,
      sync: status === 'connected' ? this.sync : null,
      kind: kind ?? null,
      values: shownValues(kind, (setUp ?? remembered)?.login),
      isEncrypted: setUp ? setUp.isEncrypted : remembered ? !!remembered.passphrase : null,
      mustEncrypt,
      isBusy: !!this.step,
      error: problem ? withoutPath(problem) : null,
      errorCode: problem?.code ?? null,
    };
  }

  private publish(): void {
    this.state = this.describe();
    this.listeners.emit();
  }
}
