import { execFileSync } from 'node:child_process';
import { memoryFs, searchFiles } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { encodeTextFile, encodingChoices, readTextFile } from '../../src/fs/text/textFile.js';

/** Python's codecs stand in for the programs that wrote people's files. */
const encodedByPython = (codec, text) =>
  new Uint8Array(
    execFileSync(
      'python3',
      [
        '-c',
        `import sys; sys.stdout.buffer.write(sys.stdin.buffer.read().decode().encode('${codec}'))`,
      ],
      { input: text },
    ),
  );

test.each([
  ['gbk', 'gb18030', '会议记录\r\n1. 下周一之前提交报告。\r\n2. 预算已经批准，请大家注意时间。'],
  ['gb18030', 'gb18030', '今天天气很好，我们去公园散步吧。😀 ñ'],
  ['cp932', 'shift_jis', '今日は天気がいいので、公園へ散歩に行きましょう。表示①\n'],
  ['euc_jp', 'euc-jp', '今日は天気がいいので、公園へ散歩に行きましょう。'],
  ['euc_kr', 'euc-kr', '오늘은 날씨가 좋아서 공원에 산책하러 갑니다.'],
  ['big5', 'big5', '今天天氣很好，我們去公園散步吧。這是一個測試。'],
  ['cp1251', 'windows-1251', 'Привет, мир! Это заметка о том, что нужно купить.'],
  ['cp1251', 'windows-1251', `${'id,ok\n'.repeat(60_000)}Привет, это новая заметка для него`],
  ['koi8_r', 'koi8-r', 'Привет, мир! Это заметка о том, что нужно купить.'],
  ['cp1253', 'windows-1253', 'Καλημέρα κόσμε, αυτή είναι μια σημείωση για την αγορά.'],
  ['cp1250', 'windows-1250', 'Dziękuję'],
  ['cp866', 'ibm866', 'Привет, мир!'],
  ['cp874', 'windows-874', 'สวัสดีครับ'],
  ['utf_16_le', 'utf-16le', 'no mark'],
  ['cp1252', 'windows-1252', 'L’été où Noël a créé « ça » : 5 €. Hääyöaie, coração.'],
])(
  '%s is not guessed, but is offered as %s, and then saved as the same bytes (%#)',
  async (codec, encoding, content) => {
    const bytes = encodedByPython(codec, content);
    expect(await readTextFile(bytes)).toBeUndefined();
    const choice = (await encodingChoices(bytes)).find((each) => each.encoding === encoding);
    expect(choice.preview).toContain(/\P{ASCII}\S|^no/u.exec(content)[0]);
    const text = await readTextFile(bytes, { encoding });
    expect(text).toEqual({ content, encoding, hasBom: false });
    expect(Buffer.from(await encodeTextFile(content, text)).equals(bytes)).toBe(true);
  },
);

test('the option does not overrule UTF-8, and an unknown one is refused', async () => {
  const bytes = new TextEncoder().encode('Привет');
  expect((await readTextFile(bytes, { encoding: 'windows-1251' })).content).toBe('Привет');
  await expect(readTextFile(bytes, { encoding: 'klingon' })).rejects.toThrow(/encoding.*shift_jis/);
});

test('searchFiles finds the words of a file whose encoding is not known', async () => {
  const fs = memoryFs();
  await fs.writeFile(
    'a.txt',
    encodedByPython('cp1251', 'Привет, мир! Это заметка о том, что нужно купить.'),
  );
  expect(await searchFiles(fs, { query: 'absent' })).toEqual([]);
  const [hit] = await searchFiles(fs, { query: 'купить' });
  expect(hit.snippet).toContain('нужно купить');
});
