import { Diff } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

export default function App() {
  return <Diff path="trip.md" before={'We leave on Friday.\n'} after={'We leave on Saturday.\n'} />;
}
