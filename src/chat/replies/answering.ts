// All that asks the app's model. A store loads it as soon as it has a `respond`, so that a question
// which is asked offline needs no download.
export { answer } from './answer.js';
export { makeTitle } from './makeTitle.js';
export { recover } from './recover.js';
export { reverseChanges } from './reverseChanges.js';
export { takeUp } from './takeUp.js';
