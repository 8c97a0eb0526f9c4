import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseDocComment, splitCodeBlocks } from '../../dist/language/doc-comments.js';

const PREFIX = 'package a;\n';
const parse = (comment) =>
  parseDocComment(`${PREFIX}${comment} event E {}`, { start: PREFIX.length, end: PREFIX.length + comment.length });
const tagsOf = (comment) => parse(comment).tags.map((tag) => [tag.name, tag.reference?.text, tag.description.text]);
const describe = (comment) => parse(comment).description.text;

test('the margin of white space and stars is removed', () => {
  assert.equal(describe('/** One. */'), 'One.');
  assert.equal(describe('/***** One. *****/'), 'One.');
  assert.equal(describe('/***/'), '');
  assert.equal(describe('/**\n * One\n ** two *\n *\n * three\n */'), 'One\ntwo *\n\nthree');
  assert.equal(describe('/**\r\n * One\r\n *\r\n * two\r\n */'), 'One\n\ntwo');
  assert.equal(describe('/********\n * One   *\n * two   *\n * three *\n ********/'), 'One\ntwo\nthree');
});

test('a tag starts a line, and runs to the next tag', () => {
  assert.deepEqual(tagsOf('/** @private */'), [['private', undefined, '']]);
  assert.deepEqual(tagsOf('/** Mail me @home.\n * @example.com is a domain */'), []);
  assert.deepEqual(tagsOf('/**\n * @author A\n * and B\n *\t@return It.\n @param\n * x The\n * x.\n */'), [
    ['author', undefined, 'A\nand B'],
    ['returns', undefined, 'It.'],
    ['param', 'x', 'The\nx.'],
  ]);
});

test('@see has a reference only in its code form', () => {
  assert.deepEqual(
    tagsOf('/** @see "Text"\n@see <a href="x">X</a> more\n@see a.B#c(string s, float f) Why\n@see #d */'),
    [
      ['see', undefined, '"Text"'],
      ['see', undefined, '<a href="x">X</a> more'],
      ['see', 'a.B#c(string s, float f)', 'Why'],
      ['see', '#d', ''],
    ],
  );
});

test('offsets are those of the file', () => {
  const comment = '/**\r\n * Größe 😀.\r\n * @sends a.B When\r\n * due.\r\n */';
  const cut = ({ start, end }) => (PREFIX + comment).slice(start, end);
  const { description, tags } = parse(comment);
  assert.deepEqual([description, tags[0], tags[0].reference, tags[0].description].map(cut), [
    'Größe 😀.',
    '@sends a.B When\r\n * due.',
    'a.B',
    'When\r\n * due.',
  ]);
});

test('a code block keeps its indentation, with or without stars', () => {
  const expected = [
    { isCode: false, text: 'Use:\n' },
    { isCode: true, text: '@Marked\nif a {\n   b();\n}' },
  ];
  assert.deepEqual(
    splitCodeBlocks(describe('/** Use:\n<code>\n  @Marked\n  if a {\n     b();\n  }\n</code> */')),
    expected,
  );
  assert.deepEqual(
    splitCodeBlocks(describe('/** Use:\n * <code>\n * @Marked\n * if a {\n *    b();\n * }\n * </code>\n */')),
    expected,
  );
  assert.equal(
    describe('/** <code>\nx := a\n  * b;\n * </code>\n * More. */'),
    '<code>\nx := a\n  * b;\n</code>\nMore.',
  );
  assert.deepEqual(tagsOf('/** <code>\n@since 1\n*/'), [['since', undefined, '1']]);
});
