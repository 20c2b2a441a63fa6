// A language model of one layer and random weights, as a GGUF file. It answers a few random letters,
// and counts a token for each byte. Real servers load it, so their limits and errors can be tried.
import { seededRandom } from './random.js';

const WIDTH = 64;
const ALIGNMENT = 32;
/** The numbers by which GGUF names the types of values, and llama.cpp the kinds of tokens. */
const [UINT32, INT32, FLOAT32, STRING, ARRAY] = [4, 5, 6, 8, 9];
const [NORMAL, UNKNOWN, CONTROL, BYTE] = [1, 2, 3, 6];

const hex = (code) => code.toString(16).toUpperCase().padStart(2, '0');
const END_OF_TURN = '<|im_end|>';
const VOCABULARY = [
  ['<unk>', UNKNOWN],
  ...['<s>', END_OF_TURN, '<|im_start|>'].map((text) => [text, CONTROL]),
  ...[...'▁abcdefghijklmnopqrstuvwxyz'].map((text) => [text, NORMAL]),
  ...Array.from({ length: 256 }, (_, code) => [`<0x${hex(code)}>`, BYTE]),
];
const TEMPLATE = `{% for m in messages %}<|im_start|>{{ m.role }}\n{{ m.content }}${END_OF_TURN}\n{% endfor %}<|im_start|>assistant\n`;

const pack = (Type) => (values) => Buffer.from(Type.from([values].flat()).buffer);
const [uint32, int32, float32] = [Uint32Array, Int32Array, Float32Array].map(pack);
const uint64 = (values) => pack(BigUint64Array)([values].flat().map(BigInt));
const string = (text) => Buffer.concat([uint64(Buffer.byteLength(text)), Buffer.from(text)]);
const ENCODERS = { [UINT32]: uint32, [INT32]: int32, [FLOAT32]: float32, [STRING]: string };

function encodeValue(type, value) {
  if (!Array.isArray(value)) return [uint32(type), ENCODERS[type](value)];
  return [
    uint32([ARRAY, type]),
    uint64(value.length),
    ...value.map((each) => ENCODERS[type](each)),
  ];
}

const SETTINGS = [
  ['general.architecture', STRING, 'llama'],
  ['general.file_type', UINT32, 0],
  ['llama.context_length', UINT32, 4096],
  ['llama.block_count', UINT32, 1],
  ['llama.embedding_length', UINT32, WIDTH],
  ['llama.feed_forward_length', UINT32, WIDTH],
  ['llama.rope.dimension_count', UINT32, WIDTH],
  ['llama.attention.head_count', UINT32, 1],
  ['llama.attention.head_count_kv', UINT32, 1],
  ['llama.attention.layer_norm_rms_epsilon', FLOAT32, 1e-5],
  ['tokenizer.ggml.model', STRING, 'llama'],
  ['tokenizer.ggml.tokens', STRING, VOCABULARY.map(([text]) => text)],
  ['tokenizer.ggml.token_type', INT32, VOCABULARY.map(([, kind]) => kind)],
  ['tokenizer.ggml.scores', FLOAT32, VOCABULARY.map(() => 0)],
  ['tokenizer.ggml.bos_token_id', UINT32, 1],
  ['tokenizer.ggml.eos_token_id', UINT32, 2],
  ['tokenizer.chat_template', STRING, TEMPLATE],
];

function makeTensors() {
  const random = seededRandom(1);
  const noise = (length) => Array.from({ length }, () => (random() - 0.5) / 50);
  const byToken = (firstOf) => VOCABULARY.flatMap((token) => [firstOf(token), ...noise(WIDTH - 1)]);
  const wide = [WIDTH, VOCABULARY.length];
  const norms = ['output_norm', 'blk.0.attn_norm', 'blk.0.ffn_norm'];
  const squares = ['attn_q', 'attn_k', 'attn_v', 'attn_output', 'ffn_gate', 'ffn_up', 'ffn_down'];
  return [
    // Every token sets the first feature, and that feature favours letters and the end of the turn.
    ['token_embd', wide, byToken(() => 1)],
    ['output', wide, byToken(([text, kind]) => (kind === NORMAL || text === END_OF_TURN ? 2 : 0))],
    ...norms.map((name) => [name, [WIDTH], Array(WIDTH).fill(1)]),
    ...squares.map((name) => [`blk.0.${name}`, [WIDTH, WIDTH], noise(WIDTH * WIDTH)]),
  ];
}

export function tinyModel() {
  const tensors = makeTensors();
  const header = [Buffer.from('GGUF'), uint32(3), uint64([tensors.length, SETTINGS.length])];
  for (const [name, type, value] of SETTINGS)
    header.push(string(name), ...encodeValue(type, value));
  let offset = 0;
  for (const [name, shape, weights] of tensors) {
    // The 0 says that the weights are 32-bit floats.
    header.push(
      string(`${name}.weight`),
      uint32(shape.length),
      uint64(shape),
      uint32(0),
      uint64(offset),
    );
    offset += weights.length * 4;
  }
  const start = Buffer.concat(header);
  const padding = Buffer.alloc((ALIGNMENT - (start.length % ALIGNMENT)) % ALIGNMENT);
  return Buffer.concat([start, padding, ...tensors.map(([, , weights]) => float32(weights))]);
}
