import { useJson, type Fs } from 'cubbyfs';

// fs comes from useIndexedDbFs, useOpfs or useFileSystemAccess.
export function Counter({ fs, path }: { fs: Fs | null; path: string }) {
  const { value, set, error, errorCode } = useJson(fs, path, { clicks: 0 });
  return (
    <>
      {/* A function is applied to what is stored, so no click from another tab is lost. */}
      <button onClick={() => set((old) => ({ clicks: old.clicks + 1 }))}>Count</button>
      <p role="status">Clicks: {value.clicks}</p>
      {error && (
        <p role="alert">
          {errorCode}: {error}
        </p>
      )}
    </>
  );
}
