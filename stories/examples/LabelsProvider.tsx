import { de, ja } from 'cubbyfs/locales';
import { LabelsProvider, StorageMeter } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

const LANGUAGES = { de, ja };

export function Translated({ locale }: { locale: keyof typeof LANGUAGES }) {
  return (
    <LabelsProvider labels={LANGUAGES[locale]} locale={locale}>
      <StorageMeter style={{ padding: 20 }} />
    </LabelsProvider>
  );
}
