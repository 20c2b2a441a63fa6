import 'cubbyfs/ui/styles.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './App';
import { Language, loadLanguage } from './language';
import './demo.css';

await loadLanguage();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <Language>
      <App />
    </Language>
  </StrictMode>,
);
