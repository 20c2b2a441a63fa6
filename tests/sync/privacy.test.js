// What must not reach a remote by default: a vault's text, and another account's chats.
import { createChat, memoryFs, versionedFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { vaultsOver } from '../support/vault.js';
import { device, remoteText, settle } from './devices.js';

test('a vault is not synced as plain text unless the app says so', async () => {
  const [[vault], [encrypted]] = [await vaultsOver(memoryFs()), await vaultsOver(memoryFs())];
  const remote = memoryFs();
  for (const what of [{ chat: createChat({ fs: vault }) }, { files: { fs: versionedFs(vault) } }]) {
    expect(() => createSync({ remote, ...what })).toThrow(/passphrase.*unencrypted/);
    for (const way of [{ passphrase: 'p' }, { unencrypted: true }, { remote: encrypted }])
      expect(() => createSync({ remote, ...what, ...way })).not.toThrow();
    expect(() => createSync({ remote, ...what, passphrase: 'p', unencrypted: true })).toThrow(
      'not both',
    );
  }
});

test('a sync of plain storage ends when that becomes a vault, and fetches no plain text into it', async () => {
  const a = device(memoryFs());
  await a.add('SECRET');
  await settle(a);
  const [vault] = await vaultsOver(a.fs);
  await vault.encryptExisting();
  await expect(a.sync.run()).rejects.toMatchObject({ code: 'LOCKED' });
  expect(await remoteText(a.fs)).not.toMatch(/SECRET|cubby-sync/);
});

const account = (remote, fs, space) =>
  device(remote, { fs, chatOptions: { space }, files: undefined });
const attaching = (text) => ({ $attachments: [new File([`${text} file`], 'a.txt')] });

test('each account of a device syncs only its own space', async () => {
  const [fs, ofAnn, ofBob] = [memoryFs(), memoryFs(), memoryFs()];
  const [ann, bob] = [account(ofAnn, fs, 'ann'), account(ofBob, fs, 'bob')];
  await ann.add('ANN', attaching('ANN'));
  await bob.add('BOB', attaching('BOB'));
  await createChat({ fs }).addMessage({ convId: 'c', message: { content: 'GUEST' } });
  await settle(ann, bob);
  expect(await remoteText(ofAnn)).not.toMatch(/BOB|GUEST/);
  expect(await remoteText(ofBob)).not.toMatch(/ANN|GUEST/);
  for (const [remote, space, text] of [
    [ofAnn, 'ann', 'ANN'],
    [ofBob, 'bob', 'BOB'],
  ]) {
    const other = account(remote, memoryFs(), space);
    await settle(other);
    expect(await other.texts()).toEqual([text]);
  }
});

test('narrowing a sync to one space deletes no other, here or on the remote', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const [fs, remote] = [memoryFs(), memoryFs()];
  const [ann, bob] = ['ann', 'bob'].map((space) => account(remote, fs, space));
  await ann.add('ANN', attaching('ANN'));
  await bob.add('BOB', attaching('BOB'));
  await settle(account(remote, fs));
  await ann.chat.deleteConversation('c');
  await bob.add('BOB later');
  const elsewhere = account(remote, memoryFs(), 'ann');
  for (let weeks = 0; weeks < 3; weeks++) {
    vi.setSystemTime(Date.now() + 8 * 86_400_000);
    for (const { sync } of [ann, elsewhere]) await sync.run({ compact: true });
  }
  expect(await remoteText(remote)).not.toMatch(/ANN|BOB later/);
  expect(await remoteText(elsewhere.fs)).not.toContain('BOB');
  const fresh = account(remote, memoryFs(), 'bob');
  await settle(fresh);
  expect(await fresh.fs.readText((await fresh.history())[0].$attachments[0].path)).toBe('BOB file');
  await settle(bob, fresh);
  expect(await fresh.texts()).toEqual(['BOB', 'BOB later']);
});
