import { useVersionedFile, type VersionedFs } from 'cubbyfs';
import { EncodingChooser } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

export function Note({ fs, path }: { fs: VersionedFs; path: string }) {
  const { content, encoding, encodingChoices, chooseEncoding } = useVersionedFile(fs, path);
  return (
    <>
      <EncodingChooser choices={encodingChoices} value={encoding} onChoose={chooseEncoding} />
      <p>{content}</p>
    </>
  );
}
