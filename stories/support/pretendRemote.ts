import type { Fs, RemoteKind } from 'cubbyfs';

/** The same choice for the user, but `remote` stands in for its server. */
export const pretending = (kind: RemoteKind, remote: Fs): RemoteKind => ({
  ...kind,
  signIn: kind.signIn && (() => Promise.resolve({ values: {} })),
  resumeSignIn: undefined,
  signOut: undefined,
  isRefusal: undefined,
  open: () => remote,
});
