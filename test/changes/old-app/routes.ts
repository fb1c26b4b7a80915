/** The routes of every app, with the models of their `body`, their `query` and their `response`. */
export const ROUTES = [
  { method: 'POST', path: 'orders', body: 'Order', response: 'Order' },
  { method: 'PUT', path: 'orders', body: 'Order', response: 'Special' },
  { method: 'PATCH', path: 'orders', body: 'Partial', response: 'Order' },
  { method: 'POST', path: 'picked', body: 'Picked', response: 'Picked' },
  { method: 'POST', path: 'omitted', body: 'Omitted', response: 'Omitted' },
  { method: 'POST', path: 'joined', body: 'Joined', response: 'Joined' },
  { method: 'POST', path: 'special', body: 'Special', response: 'Part', mayBeNull: true },
  { method: 'POST', path: 'parts', body: 'Part', response: 'Part', isList: true },
  { method: 'GET', path: 'orders', query: 'Filter', response: 'Order', isList: true },
  { method: 'GET', path: 'states', query: 'Parameters', response: 'Part' },
  { method: 'GET', path: 'cached', response: 'Order', isCached: true },
];
