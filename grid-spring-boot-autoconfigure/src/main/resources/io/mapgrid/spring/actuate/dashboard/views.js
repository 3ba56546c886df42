// The members, their disagreements, the table of maps and one map in detail.

const STATES = {
  STABLE: ['good', 'Healthy'],
  REBALANCING: ['info', 'Rebalancing'],
  NOT_ON_DISK: ['warn', 'Not on disk'],
  UNDER_REPLICATED: ['warn', 'Short of copies'],
  STORE_FAILING: ['warn', 'Store failing'],
  HEAP_FULL: ['warn', 'Heap full'],
  DISK_FULL: ['warn', 'Disk full'],
  STORE_HUNG: ['warn', 'Store hangs'],
  AWAITING_MEMBERS: ['warn', 'Waiting for members'],
  NO_QUORUM: ['bad', 'No quorum'],
  PARTITIONS_LOST: ['bad', 'Partitions lost'],
  UNAVAILABLE: ['bad', 'Member unavailable'],
};
const STORES = { WRITE_THROUGH: 'write-through', WRITE_BEHIND: 'write-behind' };
const MOST_ROWS = 200;

const pill = (tone, text) => el('span', `pill ${tone}`, text);
const pair = ([name, value]) => el('div', '', el('dt', '', name), el('dd', '', value));
const hue = index => `var(--c${index % 6})`;
const memoryOf = statistics => statistics.ownedBytes + statistics.backupBytes;

const hues = new Map();

/** A member keeps its colour while others come and go. */
function hueOf(member) {
  if (!hues.has(member.address)) hues.set(member.address, hue(hues.size));
  return { '--hue': hues.get(member.address) };
}

function diskRows({ usedBytes, freeBytes, syncs, recoveredBytes, recoveryTimeMillis }) {
  return [
    el('div', 'heap', 'Disk',
      el('div', 'bar', styled(el('span'), { width: percent(usedBytes / (usedBytes + freeBytes)) })),
      `${bytes(usedBytes)}, ${bytes(freeBytes)} free`),
    el('dl', '', ...[
      ['Syncs', count(syncs.count)],
      ['Mean sync', millis(syncs.count ? syncs.totalTimeMillis / syncs.count : null)],
      ['Recovered', recoveredBytes ? `${bytes(recoveredBytes)} in ${millis(recoveryTimeMillis)}` : NOTHING],
    ].map(pair)),
  ];
}

function memberCard(member, rates) {
  const gone = member.leftAt != null;
  const [tone, state] = gone ? ['', 'Left'] : member.responding ? STATES[member.state] : ['warn', 'Not answering'];
  const notes = [!gone && member.local && 'this member', member.zone, !member.holdsData && 'holds no data'].filter(Boolean);
  const card = el('article', gone ? 'card member gone' : 'card member',
    el('div', 'title', el('h3', '', member.address), el('span', 'muted', notes.join(' · ')), pill(tone, state)));
  if (gone) {
    card.append(el('p', 'muted', `Out of the cluster since ${clock(member.leftAt)}.`));
  } else if (!member.responding) {
    card.append(el('p', 'muted', 'Still a member, but it gave no figures within a second.'));
  } else {
    const { partitions, statistics, heap, disk } = member;
    card.append(
      el('dl', '', ...[
        ['Partitions', count(partitions.owned)],
        ['Backups', count(partitions.backup)],
        ['Entries', count(statistics.ownedEntries)],
        ['Memory', bytes(memoryOf(statistics))],
        ['Calls/s', short(rates?.throughput)],
      ].map(pair)),
      el('div', 'heap', 'Heap',
        el('div', 'bar', styled(el('span'), { width: percent(heap.usedBytes / heap.maxBytes) })),
        `${bytes(heap.usedBytes)} of ${bytes(heap.maxBytes)}`));
    // Release 0.1 reports no live heap.
    if (heap.limitBytes) {
      card.append(el('div', 'heap', 'Live',
        el('div', 'bar', styled(el('span'), { width: percent(Math.min(1, heap.liveBytes / heap.limitBytes)) })),
        `${bytes(heap.liveBytes)}, limit ${bytes(heap.limitBytes)}`));
    }
    if (disk) card.append(...diskRows(disk));
  }
  return styled(card, gone ? { '--hue': 'var(--line)' } : hueOf(member));
}

function showMembers(cluster, past) {
  const { owned, backup } = cluster.partitions;
  byId('members-summary').textContent =
    `${counted(cluster.members.length, 'member')} · ${counted(owned, 'partition')} · ${counted(backup, 'backup')}`;
  fill(byId('members'),
    [...cluster.members, ...past.departed.values()].map(member => memberCard(member, past.members.get(member.id))));
  fill(byId('spread'), cluster.members.filter(member => member.partitions?.owned).map(member => {
    const share = styled(el('span'), { ...hueOf(member), flex: member.partitions.owned });
    share.title = `${member.address} owns ${counted(member.partitions.owned, 'partition')}`;
    return share;
  }));
}

const behind = (map, value) => (map.storeMode === 'WRITE_BEHIND' || value > 0 ? value : null);
const COLUMNS = [
  { title: 'Name', value: map => map.name },
  { title: 'Entries', value: map => map.cluster.ownedEntries, format: count },
  { title: 'Memory', value: map => memoryOf(map.cluster), format: bytes },
  { title: 'Calls/s', value: map => map.rates?.throughput, format: short },
  { title: 'Hit rate', value: map => map.rates?.hitRate, format: percent },
  { title: 'Latency', value: map => map.rates?.latency, format: millis },
  { title: 'Evicted', value: map => map.cluster.evictions, format: count },
  { title: 'Expired', value: map => map.cluster.expirations, format: count },
  { title: 'Locks', value: map => map.cluster.locks, format: count },
  { title: 'Backlog', value: map => behind(map, map.cluster.writeBehind.pending), format: count },
];

function mapRow(map, selected) {
  const { refused } = map.cluster.writeBehind;
  const name = el('button', '', map.name);
  name.setAttribute('aria-pressed', selected);
  const row = el('tr', selected ? 'selected' : '',
    el('td', '', name,
      map.storeMode in STORES && pill('', STORES[map.storeMode]),
      map.loading && pill('info', 'loading'),
      map.tooFewMembers && pill('bad', 'too few members'),
      map.cluster.store.hung > 0 && pill('bad', `${count(map.cluster.store.hung)} hung`),
      refused ? pill('warn', `${count(refused)} refused`) : map.storeFailing && pill('bad', 'store failing')),
    ...COLUMNS.slice(1).map(column => el('td', '', column.format(column.value(map)))));
  row.dataset.map = map.name;
  return row;
}

function showMaps(cluster, past, view) {
  const filter = byId('filter').value.trim().toLowerCase();
  const { value } = COLUMNS[view.column];
  const compare = (one, other) => (view.column === 0
    ? one.name.localeCompare(other.name, 'en', { numeric: true })
    : (value(one) ?? -1) - (value(other) ?? -1));
  const maps = cluster.maps
    .filter(map => map.name.toLowerCase().includes(filter))
    .map(map => ({ ...map, rates: past.maps.get(map.name)?.at(-1) }))
    .sort((one, other) => (view.ascending ? compare(one, other) : compare(other, one)));

  const table = byId('maps');
  [...table.tHead.rows[0].cells].forEach((cell, index) => (index === view.column
    ? cell.setAttribute('aria-sort', view.ascending ? 'ascending' : 'descending')
    : cell.removeAttribute('aria-sort')));
  // Rows that stay are changed cell by cell, so that a click or the keyboard's focus outlasts a refresh.
  const body = table.tBodies[0];
  const focused = document.activeElement.closest('#maps tbody tr')?.dataset.map;
  const rows = maps.slice(0, MOST_ROWS).map(map => mapRow(map, map.name === view.selected));
  rows.forEach((row, index) => {
    const old = body.rows[index];
    if (old?.cells[0].isEqualNode(row.cells[0])) {
      [...row.cells].forEach((cell, at) => at && (old.cells[at].textContent = cell.textContent));
    } else if (old) {
      old.replaceWith(row);
    } else {
      body.append(row);
    }
  });
  [...body.rows].slice(rows.length).forEach(row => row.remove());
  [...body.rows].find(row => row.dataset.map === focused)?.querySelector('button').focus({ preventScroll: true });

  byId('maps-summary').textContent = [
    counted(cluster.maps.length, 'map'),
    counted(sum(cluster.maps, map => map.cluster.ownedEntries), 'entry', 'entries'),
    `${bytes(sum(cluster.maps, map => memoryOf(map.cluster)))} with backups`,
  ].join(' · ');
  const note = byId('maps-note');
  note.hidden = maps.length > 0 && maps.length <= MOST_ROWS;
  note.textContent = maps.length
    ? `The first ${MOST_ROWS} of ${count(maps.length)}. Filter or sort to see the others.`
    : cluster.maps.length ? 'No map has that in its name.' : 'No map is in use yet.';
}

/** Settings under the keys that set them. */
function flattened(settings, prefix = '') {
  return Object.entries(settings).flatMap(([name, value]) => {
    const key = prefix + name.replace(/[A-Z]/g, capital => `-${capital.toLowerCase()}`);
    if (Array.isArray(value)) {
      return [[key, value.map(item => (item.type ? `${item.type} (${item.attributes.join(', ')})` : item)).join(', ') || 'none']];
    }
    return typeof value === 'object'
      ? flattened(value, `${key}.`)
      : [[key, String(value).replace(/^PT([\d.HMS]+)$/, (all, duration) => duration.toLowerCase())]];
  });
}

function tableCard(titles, rows) {
  const row = (tag, cells) => el('tr', '', ...cells.map(cell => el(tag, '', cell)));
  return el('div', 'card table',
    el('table', '', el('thead', '', row('th', titles)), el('tbody', '', ...rows.map(cells => row('td', cells)))));
}

function showDisagreements(disagreements) {
  const rows = disagreements.flatMap(({ map, decidedBy, properties }) => properties.map(({ name, effective, declared }) => [
    map, name, el('b', '', effective), decidedBy,
    el('ul', '', ...declared.map(({ value, members }) => el('li', '', value, el('span', 'muted', ` on ${members.join(', ')}`)))),
  ]));
  byId('disagreements').hidden = rows.length === 0;
  fill(byId('disagreements-body'), [tableCard(['Map', 'Property', 'In force', 'Decided by', 'Declared'], rows)]);
}

function showDetail(map) {
  byId('detail').hidden = !map;
  if (!map) return;
  const { refused } = map.cluster.writeBehind;
  byId('detail-title').textContent = map.name;
  fill(byId('detail-body'), [
    refused > 0 && el('div', 'card',
      el('h3', '', `Keys that the store refuses (${count(map.refusedKeys.length)} of ${count(refused)})`),
      el('ul', 'keys', ...map.refusedKeys.map(key => el('li', '', key)))),
    tableCard(
      ['Member', 'Entries', 'Backups', 'Memory', 'Hits', 'Misses', 'Near cache', 'Store calls', 'Store failures', 'Backlog'],
      map.members.map(({ address, statistics: its }) => [
        address, count(its?.ownedEntries), count(its?.backupEntries), bytes(its && memoryOf(its)), count(its?.hits),
        count(its?.misses), count(its?.nearCache.entries), count(its?.store.count), count(its?.store.failures),
        count(its?.writeBehind.pending),
      ])),
    map.indexes.length > 0 && tableCard(
      ['Index', 'Entries', 'Queries'], map.indexes.map(index => [index.name, count(index.entries), count(index.queries)])),
    el('div', 'card', el('h3', '', 'Settings'), el('dl', 'pairs', ...flattened(map.settings).map(pair))),
  ].filter(Boolean));
}
