// What in a comment is markup, and what is text that only looks like it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { descriptionHtml, summaryOf } from '../../dist/tooling/doc/site/comment-html.js';

const html = (comment) => descriptionHtml(comment).text.replace(/<span class="\w+">|<\/span>/g, '');
const escaped = (text) =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');

test('text that closes no element is shown as written, in prose and in an example', () => {
  const piece = fc.constantFrom(
    ...['a<b and c', 'i<p and q', 'count<base', 'x > 0', '<B> cast', 'sequence<A>', '<!-- arrow', '"', "it's"],
    ...['<table>', '<summary>', '<object>', '<form of address>', '<link to it>', '<script src="x">', '<a>:<i>'],
    ...['?a=1&region=eu&copy=2', 'R&D', '&&'],
  );
  const check = (pieces) => {
    const text = pieces.join(', ');
    assert.equal(html(text), `<p>${escaped(text)}</p>`);
    assert.equal(html(`<code>${text}</code>`), `<pre>${escaped(text)}</pre>`);
  };
  fc.assert(fc.property(fc.array(piece, { minLength: 1, maxLength: 3 }), check), { seed: 8, numRuns: 200 });
});

test('an example keeps emphasis, and shows any other element', () => {
  const xml = '<template name="x"><!-- c --><script>go()</script><p>y</p></template>';
  assert.equal(html(`<code><b>x</b> &lt; ${xml}</code>`), `<pre><b>x</b> &lt; ${escaped(xml)}</pre>`);
  assert.equal(html('Use `a<b>c</b>`.'), '<p>Use <code>a&lt;b&gt;c&lt;/b&gt;</code>.</p>');
});

test('elements need no end tag where HTML is often written without', () => {
  assert.equal(html('<ul><li>a<br>b<li>c'), '<ul><li>a<br>b</li><li>c</li></ul>');
  assert.equal(html('<table>\n<tr><td>a'), '<table>\n<tbody><tr><td>a</td></tr></tbody></table>');
  assert.equal(html('<a name="n">a<!-- note -->'), '<p><a name="n">a</a></p>');
  assert.equal(html('<i>a <code>b</code></i>'), '<p><i>a <pre>b</pre></i></p>');
});

test('the items of a plain list keep their lines', () => {
  assert.equal(html('One of:\n- a\n  or b\n2. c'), '<p>One of:<br>- a\n  or b<br>2. c</p>');
});

test('a summary goes on after <code> within its sentence', () => {
  assert.equal(summaryOf('<code>true</code> if <code>a.b</code> holds. More.').text, 'true if a.b holds.');
  assert.equal(summaryOf('Use:\n<code>f();</code>\nMore.').text, 'Use:');
});
