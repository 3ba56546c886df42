// Polls the endpoint and answers the operator's clicks. The scripts are joined into one module, this one last.

const POLL_MILLIS = 2000;
const THEME_KEY = 'mapgrid.theme';
const source = document.body.dataset.source;
const past = new Past();
const view = { column: 0, ascending: true, selected: null, paused: false };
let cluster = null;
let trouble = null;

const charts = [
  { key: 'throughput', title: 'Throughput', format: short, least: 2, note: () => 'calls/s' },
  { key: 'hitRate', title: 'Hit rate', format: percent, least: 1, note: point => (point.hitRate === null ? 'no reads' : 'of reads') },
  { key: 'latency', title: 'Latency', format: millis, least: 0.002, note: point => (point.latency === null ? 'no calls' : 'mean') },
  { key: 'backlog', title: 'Write-behind backlog', format: short, least: 2, note: point => (point.backlog ? `oldest ${millis(point.age)}` : 'nothing pending') },
].map((figure, index) => new Chart(figure, hue(index)));

async function read(map) {
  if (!source) throw new Error('Add grid to management.endpoints.web.exposure.include.');
  // Built on the origin, since a request may not carry credentials that were typed into the address.
  const url = new URL(source, location.origin + location.pathname);
  if (map != null) url.searchParams.set('map', map);
  const response = await fetch(url, {
    headers: { Accept: 'application/json' }, cache: 'no-store', redirect: 'manual', signal: AbortSignal.timeout(10e3),
  }).catch(() => {
    throw new Error('The member that served this page does not answer. Trying again.');
  });
  if (response.type === 'opaqueredirect' || response.status === 401 || response.status === 403) {
    throw new Error('Access was refused. Reload the page to sign in.');
  }
  if (!response.ok) throw new Error(`It answered with status ${response.status}. Trying again.`);
  return response.json();
}

function show() {
  const warnings = trouble
    ? [{ tone: 'bad', title: 'Cannot read the grid endpoint.', text: trouble }]
    : warningsOf(cluster, past.departed);
  fill(byId('warnings'), warnings.map(({ tone, title, text }) => el('li', tone, el('strong', '', title), ' ', text)));
  const [tone, state] = trouble ? ['bad', 'Disconnected']
    : cluster.state === 'STABLE' && !cluster.complete ? ['warn', 'Member not answering'] : STATES[cluster.state];
  byId('state').className = `pill ${tone}`;
  if (byId('state').textContent !== state) byId('state').textContent = state;
  document.body.classList.toggle('stale', trouble != null);
  document.title = [tone !== 'good' && state, cluster?.name, 'MapGrid'].filter(Boolean).join(' · ');
  if (!cluster) return;

  byId('cluster').textContent = `/ ${cluster.name}`;
  byId('updated').textContent = `${view.paused ? 'Paused at' : 'Updated'} ${clock(cluster.timestamp)}`;
  byId('scope').textContent = view.selected ?? 'all maps';
  byId('all-maps').hidden = view.selected == null;
  charts.forEach(chart => chart.show(past.maps.get(view.selected) ?? past.all));
  showDisagreements(disagreementsOf(cluster));
  showMembers(cluster, past);
  showMaps(cluster, past, view);
}

async function refreshDetail() {
  const name = view.selected;
  // If the endpoint is out of reach, the next poll says so.
  const map = name == null ? null : await read(name).catch(() => null);
  if (name === view.selected) showDetail(map);
}

async function poll() {
  const next = Date.now() + POLL_MILLIS;
  try {
    if (view.paused) return;
    try {
      cluster = await read();
      trouble = null;
      past.add(cluster);
    } catch (error) {
      trouble = error.message;
    }
    show();
    if (!trouble) await refreshDetail();
  } finally {
    setTimeout(poll, Math.max(POLL_MILLIS / 4, next - Date.now()));
  }
}

function change(changes) {
  Object.assign(view, changes);
  if (cluster) show();
}

async function select(name) {
  change({ selected: name === view.selected ? null : name });
  await refreshDetail();
  if (view.selected != null) byId('detail-body').firstElementChild?.scrollIntoView({ block: 'nearest' });
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  byId('theme').textContent = `Theme: ${theme}`;
}

/** A browser may forbid storage; the theme then lasts as long as the page. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

byId('charts').append(...charts.map(chart => chart.card));
byId('maps').tHead.rows[0].append(...COLUMNS.map(({ title }, column) => {
  const button = el('button', '', title);
  button.onclick = () => change({ column, ascending: column === view.column ? !view.ascending : column === 0 });
  return el('th', '', button);
}));
byId('maps').tBodies[0].onclick = event => select(event.target.closest('tr')?.dataset.map ?? null);
byId('all-maps').onclick = () => select(null);
byId('filter').oninput = () => change({});
byId('pause').onclick = () => {
  change({ paused: !view.paused });
  byId('pause').textContent = view.paused ? 'Resume' : 'Pause';
};
byId('theme').onclick = () => {
  const theme = { auto: 'dark', dark: 'light', light: 'auto' }[document.documentElement.dataset.theme] ?? 'auto';
  setTheme(theme);
  withStorage(storage => storage.setItem(THEME_KEY, theme));
};
setTheme(withStorage(storage => storage.getItem(THEME_KEY)) ?? 'auto');
poll();
