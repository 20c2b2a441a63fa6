import { useIndexedDbFs } from 'cubbyfs';
import { FileTree } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';
import { useState } from 'react';

export function Sidebar() {
  const { fs } = useIndexedDbFs();
  const [path, setPath] = useState<string | null>(null);
  return (
    <>
      <FileTree fs={fs} selected={path} onSelect={setPath} hide="/chat" style={{ height: 320 }} />
      <p>Selected: {path ?? 'nothing'}</p>
    </>
  );
}
