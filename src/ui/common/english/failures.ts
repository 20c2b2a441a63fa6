/** What a user is told of a failure. An error's own message is for the developer. */
export const FAILURES = {
  // By an error's code
  errorNotFound: 'It is no longer there.',
  errorNameTaken: 'That name is taken.',
  errorBadName: 'That name cannot be used here.',
  errorInvalid: 'That cannot be done.',
  errorNoAccess: 'Storage is not available here.',
  errorRefused: 'Access was refused.',
  errorChanged: 'It was changed meanwhile. Try again.',
  errorFull: 'Storage is full. Free some space, then retry.',
  errorTooLarge: 'It is too large.',
  errorLocked: 'The storage is locked.',
  errorDamaged: 'The stored data is damaged.',
  errorUnsupported: 'This needs a newer app or another browser.',
  errorNewer: 'This was stored by a newer version of the app. Update it.',
  errorUnknown: 'Something went wrong.',
  errorNotLoaded: 'A part of this app could not be loaded. Go online, then reload.',
  // Servers and models
  serverAnswered: 'The server answered {status}.',
  serverReason: 'The server answered {status}: {reason}',
  serverUnreachable:
    'Could not reach the server. Check the connection, its address, and that it allows this app (CORS).',
  connectionLost: 'The connection was lost before the answer had ended.',
  answerEmpty: 'The model gave an empty answer.',
  answerUnreadable: 'The answer could not be read. Check the server’s address.',
  requestTooLong: 'The request is too long for the model.',
  toolCutOff: 'The tool was cut off before it gave a result. It may have had its effect.',
};
