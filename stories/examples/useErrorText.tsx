import { FsError, type FsErrorCode } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';

export function Failure({ code }: { code: FsErrorCode }) {
  const errorText = useErrorText();
  const error = new FsError(code, { path: '/notes/a.md' });
  return <p role="alert">{errorText(error)}</p>;
}
