import { Markdown } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

export default function App() {
  return <Markdown text={'## Plan\n\n- Pack **light**\n- Leave by `09:30`'} />;
}
