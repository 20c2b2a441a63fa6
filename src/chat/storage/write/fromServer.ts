// What `putMessages` needs only now and then, as one download.
export { EarlyFields } from './EarlyFields.js';
export { closeGapsIn, openGap } from './gaps.js';
