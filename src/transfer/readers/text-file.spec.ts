import iconv from 'iconv-lite';
import { TextFile } from './text-file.js';

async function linesOf(bytes: Buffer, encoding?: string): Promise<string[]> {
  const lines: string[] = [];
  for await (const run of new TextFile(bytes, encoding).lines()) lines.push(...run);
  return lines;
}

const LINES = ['name', 'José Müller', 'Zoë O’Brien', 'FRANÇOIS Šimek'];
const TEXT = `${LINES.join('\n')}\n`;

describe('TextFile', () => {
  describe.each(['utf-8', 'utf-16le', 'utf-16be'])('%s', (encoding) => {
    it.each([true, false])('is recognised (byte-order mark: %s)', async (addBOM) => {
      expect(await linesOf(iconv.encode(TEXT, encoding, { addBOM }))).toEqual(LINES);
    });

    it.each(['\n', '\r\n', '\r', '\r\r\n'])('keeps characters and %j whole across pieces', async (end) => {
      const many = Array.from({ length: 30_000 }, (_, at) => `é😀${'x'.repeat(at % 3)}${at}`);
      expect((await linesOf(iconv.encode(many.join(end), encoding, { addBOM: true }))).join()).toBe(
        many.join(),
      );
    });
  });

  it('reads Windows-1252, and says that it guessed', async () => {
    const bytes = iconv.encode(TEXT, 'windows-1252');
    expect(await linesOf(bytes)).toEqual(LINES);
    expect(new TextFile(bytes).encoding.note).toMatch(/Windows-1252.*line 2/);
  });

  it.each([
    ['windows-1251', 'Иван Петров'],
    ['windows-1250', 'Michał Wałęsa'],
    ['macintosh', 'José'],
    ['macintosh', 'Müller'],
    ['cp850', 'José'],
    ['gbk', '王伟'],
    ['big5', '王偉'],
    ['euc-kr', '김민'],
    ['shift_jis', '山田太郎'],
  ])('does not take %s "%s" for Windows-1252, and reads it when told', async (encoding, name) => {
    const bytes = iconv.encode(`name\n${name}\n`, encoding);
    expect(() => new TextFile(bytes)).toThrow(/Line 2 .*--encoding/);
    expect(await linesOf(bytes, encoding)).toEqual(['name', name]);
  });

  it('refuses a file that mixes UTF-8 with a code page', () => {
    const bytes = Buffer.concat([Buffer.from('José\n'), Buffer.from('Zoë\n', 'latin1')]);
    expect(() => new TextFile(bytes)).toThrow('line 1 is UTF-8, line 2 is not');
  });

  it('refuses bytes that the stated encoding does not have', async () => {
    expect(() => new TextFile(Buffer.from('a\nZoë', 'latin1'), 'utf-8')).toThrow('Line 2 is not valid UTF-8');
    await expect(linesOf(Buffer.from('a\nZoë'), 'ascii')).rejects.toThrow('Line 2 is not valid ascii');
    expect(() => new TextFile(Buffer.from('a'), 'klingon')).toThrow('encoding is not known');
  });

  it('drops the marks that joined files and DOS tools leave', async () => {
    expect(await linesOf(Buffer.from('\uFEFFa\n\uFEFFb\n\x1a'))).toEqual(['a', 'b']);
  });

  it('says what to do with a workbook', () => {
    expect(() => new TextFile(Buffer.from('PK\x03\x04rest'))).toThrow('Save the sheet as CSV');
  });
});
