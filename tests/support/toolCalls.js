// A model that makes whatever calls a test gives it.
import { openStore, yielding } from './replies.js';

/** `call(...[name, input])` asks a question, whose reply makes these calls in one step. It gives the calls' parts. */
export async function openWithTools(tools, options) {
  const script = [];
  let count = 0;
  const respond = (context) => (
    options?.onRequest?.(context),
    yielding(script.shift() ?? ['Done'])
  );
  const opened = await openStore({ respond, tools, ...options });
  const reply = () => opened.state().messages.at(-1);
  const calls = () => reply().parts.filter(({ toolCallId }) => toolCallId);
  async function call(...wanted) {
    script.push(
      wanted.map(([toolName, input = {}]) => ({
        type: 'tool-input-available',
        toolCallId: `t${++count}`,
        toolName,
        input,
      })),
    );
    await opened.ask();
    return calls();
  }
  return {
    ...opened,
    reply,
    calls,
    call,
    /** What the model is told of one call. */
    result: async (name, input) =>
      (await call([name, input])).map((part) => part.errorText ?? part.output)[0],
    decide(options) {
      const { toolCallId } = calls().find(({ state }) => state === 'approval-requested');
      return opened.state().approveTool({ id: reply().id, toolCallId, approved: true, ...options });
    },
    undo: (id = reply().id) => opened.state().undoChanges(id),
    redo: (id = reply().id) => opened.state().redoChanges(id),
  };
}

export async function fill(fs, files) {
  for (const [path, data] of Object.entries(files)) await fs.writeFile(path, data);
  return fs;
}

/** Every file's bytes and every folder under `root`, without cubbyfs's own. */
export async function snapshot(fs, root = '/') {
  const tree = {};
  for await (const { path, kind } of fs.walk(root))
    if (!/^\/(chat|\.[\w-]+)(\/|$)/.test(path))
      tree[path] = kind === 'file' ? String.fromCharCode(...(await fs.readFile(path))) : null;
  return tree;
}
