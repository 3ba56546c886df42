// Turns the endpoint's running totals into rates, keeps their recent past, and says what is wrong.

const KEPT_MILLIS = 5 * 60e3;
const TIMED = ['get', 'put', 'set', 'remove'];
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);

/** The totals that rates are made of, for one set of statistics or for several together. */
function totalsOf(...all) {
  return {
    calls: sum(all, ({ calls }) => sum(Object.values(calls), call => call.count)),
    timed: sum(all, ({ calls }) => sum(TIMED, kind => calls[kind].count)),
    time: sum(all, ({ calls }) => sum(TIMED, kind => calls[kind].totalTimeMillis)),
    hits: sum(all, each => each.hits + each.nearCache.hits),
    misses: sum(all, each => each.misses),
    backlog: sum(all, each => each.writeBehind.pending),
    age: Math.max(0, ...all.map(each => each.writeBehind.ageMillis)),
  };
}

function pointBetween(before, now, time, seconds) {
  const point = { time, backlog: now.backlog, age: now.age };
  if (before && seconds > 0) {
    const grown = name => Math.max(0, now[name] - before[name]);
    const reads = grown('hits') + grown('misses');
    point.throughput = grown('calls') / seconds;
    point.hitRate = reads ? grown('hits') / reads : null;
    point.latency = grown('timed') ? grown('time') / grown('timed') : null;
  }
  return point;
}

class Past {
  all = [];
  maps = new Map();
  members = new Map();
  departed = new Map();
  #previous = null;

  add(cluster) {
    const time = Date.parse(cluster.timestamp);
    const last = this.#previous;
    // Behind a load balancer the next answer may come from a member whose clock is behind.
    if (last && time <= last.time) return;
    const seconds = last ? (time - last.time) / 1000 : 0;
    const answering = cluster.members.filter(member => member.responding);
    const members = new Map(answering.map(member => [member.id, totalsOf(member.statistics)]));
    const maps = new Map(cluster.maps.map(map => [map.name, totalsOf(map.cluster)]));

    // A sum jumps when a member comes or goes, so only totals of the same members are compared.
    const steady = answering.filter(member => last?.members.has(member.id));
    const sameMembers = steady.length === answering.length && steady.length === last?.members.size;
    const together = list => totalsOf(...list.map(member => member.statistics));
    const earlier = last?.cluster.members.filter(member => steady.some(each => each.id === member.id));
    const { backlog, age } = together(answering);
    const whole = pointBetween(steady.length ? together(earlier) : null, together(steady), time, seconds);

    const extend = (points, point) => [...(points ?? []).filter(old => old.time > time - KEPT_MILLIS), point];
    this.all = extend(this.all, { ...whole, backlog, age });
    this.maps = new Map([...maps].map(([name, totals]) =>
      [name, extend(this.maps.get(name), pointBetween(sameMembers && last.maps.get(name), totals, time, seconds))]));
    this.members = new Map([...members].map(([id, totals]) =>
      [id, pointBetween(last?.members.get(id), totals, time, seconds)]));
    this.#noteDepartures(cluster, time);
    this.#previous = { time, cluster, members, maps };
  }

  #noteDepartures(cluster, time) {
    this.#previous?.cluster.members.forEach(member => this.departed.set(member.address, { ...member, leftAt: time }));
    cluster.members.forEach(member => this.departed.delete(member.address));
    this.departed.forEach((member, address) => member.leftAt < time - KEPT_MILLIS && this.departed.delete(address));
  }
}

function listed(names) {
  return names.length > 4 ? `${names.slice(0, 3).join(', ')} and ${names.length - 3} more` : names.join(', ');
}

/** Behind a load balancer the answer may come from a member of release 0.1, which reports none. */
const disagreementsOf = cluster => cluster.disagreements ?? [];

/** Each is a tone, what is wrong, and what that means; the gravest first. */
function warningsOf(cluster, departed) {
  const warnings = [];
  const warn = (when, tone, title, text) => when && warnings.push({ tone, title, text });
  const mapsWhere = test => listed(cluster.maps.filter(test).map(map => map.name));
  const { lost, migrating, underReplicated, waiting = 0 } = cluster.partitions;
  const silent = listed(cluster.members.filter(member => !member.responding).map(member => member.address));
  const starved = mapsWhere(map => map.tooFewMembers);
  const failing = mapsWhere(map => map.storeFailing && !map.cluster.writeBehind.refused);
  const refusing = mapsWhere(map => map.cluster.writeBehind.refused);
  const loading = mapsWhere(map => map.loading);
  const hanging = cluster.maps.filter(map => map.cluster.store.hung);
  const oldestCall = Math.max(0, ...hanging.map(map => map.cluster.store.oldestCallMillis));
  const full = listed(cluster.members.filter(member => member.heap?.full).map(member => member.address));
  const fullDisks = listed(cluster.members.filter(member => member.disk?.full).map(member => member.address));
  const onAnyDisk = field => listed([...new Set(cluster.members.flatMap(member => member.disk?.[field] ?? []))]);
  const notOnDisk = onAnyDisk('mapsNotOnDisk');
  const disputed = listed(disagreementsOf(cluster).map(({ map }) => map));

  warn(cluster.problem, 'bad', 'The member that answers is unavailable.', cluster.problem);
  warn(cluster.state === 'PARTITIONS_LOST', 'bad', `${counted(lost, 'protected partition')} lost.`,
    'Calls to them fail until a member with a copy returns, or the loss is accepted.');
  warn(cluster.state === 'NO_QUORUM' || starved, 'bad', 'No quorum.',
    `Too few members are in reach, so calls to ${starved || 'protected maps'} are refused.`);
  warn(waiting, 'bad', `Waiting for ${onAnyDisk('awaitedMembers') || 'other members'}.`,
    `Calls to ${counted(waiting, 'partition')} on disk fail until those members start with their directories, or the loss is accepted.`);
  warn(hanging.length, 'bad', `The store of ${listed(hanging.map(map => map.name))} hangs.`,
    `${counted(sum(hanging, map => map.cluster.store.hung), 'call')} without an answer, the oldest for ${count(Math.round(oldestCall / 1000))} s.`);
  warn(fullDisks, 'bad', `The disk of ${fullDisks} is full.`, 'Maps that are kept on disk refuse to grow.');
  warn(full, 'bad', `The heap of ${full} is full.`, 'Maps refuse to grow there, and it takes no new backups.');
  warn(failing, 'bad', `The store of ${failing} is failing.`, 'Its latest call threw. Pending changes are kept and tried again.');
  warn(refusing, 'warn', `The store of ${refusing} refuses some keys.`, 'They are kept and tried again. Select the map to see them.');
  warn(silent, 'warn', `No answer from ${silent}.`, 'The figures below leave out what does not answer.');
  warn(underReplicated, 'warn', `${counted(underReplicated, 'partition')} short of copies.`,
    'Losing another member before they are copied could lose data.');
  warn(notOnDisk, 'warn', `Not on disk: ${notOnDisk}.`,
    'A member has no directory, or declares these maps otherwise. This is normal during a deploy.');
  warn(disputed, 'info', `Members declare ${disputed} differently.`, 'All follow the values in force. This is normal during a deploy.');
  warn(migrating && !underReplicated, 'info', 'Rebalancing.', `${counted(migrating, 'partition')} still to move.`);
  warn(loading, 'info', `Loading ${loading}.`, 'Queries wait for the first load from the store.');
  warn(departed.size, 'info', `${listed([...departed.keys()])} left the cluster.`,
    migrating + underReplicated + lost + waiting === 0 ? `The partitions are now on ${counted(cluster.members.length, 'member')}.` : '');
  return warnings;
}
