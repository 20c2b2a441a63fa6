import { t } from '../language';
/** A file's name, and on a phone the way back to the list. */
export function NoteHeading({ name }: { name: string }) {
  return (
    <>
      <a className="note-back" href="#notes">
        {t('‹ All notes')}
      </a>
      <h2 dir="auto">{name}</h2>
    </>
  );
}
