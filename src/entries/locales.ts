export { de } from '../locales/de.js';
export { es } from '../locales/es.js';
export { fr } from '../locales/fr.js';
export { ja } from '../locales/ja.js';
export { ptBR } from '../locales/ptBR.js';
export { zhCN } from '../locales/zhCN.js';
