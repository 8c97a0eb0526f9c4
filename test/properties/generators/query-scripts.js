import { FLOAT, literal } from '../models/values.js';
import { FROM_SECOND } from '../models/windows.js';
import { ITEM } from './queries.js';

const CENSUS = `aggregate census(integer item) returns string {
  dictionary<integer, integer> counts;
  action add(integer item) { counts[item] := counts.getOr(item, 0) + 1; }
  action remove(integer item) {
    if counts[item] = 1 { counts.remove(item); } else { counts[item] := counts[item] - 1; }
  }
  action value() returns string { return counts.toString(); }
}`;

const clause = (words, value) => (value === undefined || value === '' ? '' : ` ${words} ${value}`);
const float = (value) => (value === undefined ? undefined : literal(FLOAT, value));

function writeWindow(window, name) {
  if (typeof window === 'string') return window === 'all' ? ' retain all' : '';
  const { partition, within, period, retain, batch, unique } = window;
  return [
    clause('partition by', partition.map((field) => `${name}.${field}`).join(', ')),
    clause('within', float(within)) + clause('every', float(period)),
    clause('retain', retain) + clause('every', batch),
    clause('with unique', unique && `${name}.${unique}`),
  ].join('');
}

function writeColumn({ name, argument, parameter, type }, read) {
  if (name === 'key') return read(argument);
  const first = argument === 'flag' ? `${read('u')} = 0` : argument && read(argument);
  const weight = read('w') + (type === 'decimal' ? '.toDecimal()' : '');
  const second = name === 'wavg' ? weight : name === 'percentile' ? float(parameter) : parameter;
  const scope = name === 'census' ? '' : 'com.apama.aggregates.';
  return `${scope}${name}(${[first, second].filter((part) => part !== undefined).join(', ')})`;
}

function writeQuery({ inputs, windows, join, where, rstream, groups, having, columns }, resultType) {
  const read = (field) =>
    join && field === 'id' ? '(a.id * 1000 + b.id)' : `${join && FROM_SECOND.includes(field) ? 'b' : 'a'}.${field}`;
  const [first, second] = inputs.map((input, side) => {
    const name = 'ab'[side];
    const stream = typeof input === 'string' ? `all Item(${input})` : `s${input}`;
    return `${name} in ${stream}${writeWindow(windows[side], name)}`;
  });
  const selected = columns?.map((column) => writeColumn(column, read)) ?? (join && Object.keys(ITEM).map(read));
  return [
    `from ${first}`,
    join === 'cross' ? ` from ${second}` : clause('join', join && `${second} on a.${join[0]} equals b.${join[1]}`),
    clause('where', where && `${read('id')} % ${where} != 0`),
    clause('group by', groups?.map(read).join(', ')),
    clause('having com.apama.aggregates.count() !=', having),
    clause(rstream ? 'select rstream' : 'select', selected ? `${resultType}(${selected.join(', ')})` : 'a'),
  ].join('');
}

const declare = (name, fields) => `event ${name} { ${fields.map(([field, type]) => `${type} ${field};`).join(' ')} }`;

/** Each lot of query number `n` is sent as a `Lot<n>`. With `perItem`, only the last query has a listener, for items. */
export function queryScript({ queries, inputs }, { perItem = false } = {}) {
  const { columns } = queries.at(-1);
  const resultTypes = queries.map((query) => (columns && query.columns === columns ? 'Report' : 'Item'));
  const writeListener = (index) => {
    const send = (items) => `{ send Lot${index}(currentTime, ${items}) to "out"; }`;
    if (perItem) return index === queries.length - 1 ? `from s${index} as item ${send('[item]')}` : '';
    return `sequence<${resultTypes[index]}> lot${index};\n  from s${index}:lot${index} ${send(`lot${index}`)}`;
  };
  const statements = queries.map(
    (query, index) => `  stream<${resultTypes[index]}> s${index} := ${writeQuery(query, resultTypes[index])};
  ${writeListener(index)}`,
  );
  const source = `${declare('Item', Object.entries(ITEM))}
${declare('Report', columns?.map(({ field, type }) => [field, type]) ?? [])}
${resultTypes.map((type, index) => `event Lot${index} { float time; sequence<${type}> items; }`).join('\n')}
${columns?.some(({ name }) => name === 'census') ? CENSUS : ''}
monitor Queries { action onload() {
${statements.join('\n')}
} }`;
  const writeItem = (item) =>
    `Item(${Object.keys(ITEM).map((field) => (field === 's' ? `"${item.s}"` : item[field]))})`;
  return { source, inputs: inputs.map((input) => (typeof input === 'number' ? input : writeItem(input))) };
}
