export { useCubbyRuntime } from '../react/assistant-ui/useCubbyRuntime.js';
