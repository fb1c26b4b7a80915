// How the first release writes and reads format v1. It stands for the old instances of a rolling deploy.
const WRITE_SCRIPT = `
if tonumber(redis.call('GET', KEYS[3]) or 0) >= tonumber(ARGV[1]) then return 0 end
for _, row in ipairs(cjson.decode(ARGV[4])) do
  local prefix = row.own
  if row.member and redis.call('HEXISTS', KEYS[2], row.member) == 0 then
    if tonumber(redis.call('HGET', KEYS[2], row.version) or 0) < tonumber(ARGV[3]) then
      redis.call('HSET', KEYS[2], row.member, 1)
      redis.call('HINCRBY', KEYS[2], row.version, 1)
    else
      prefix = row.others
    end
  end
  for measure, amount in pairs(row.add) do redis.call('HINCRBY', KEYS[1], prefix .. measure, amount) end
  if tonumber(redis.call('HGET', KEYS[1], prefix .. 'lastSeen') or 0) < tonumber(row.lastSeen) then
    redis.call('HSET', KEYS[1], prefix .. 'lastSeen', row.lastSeen)
  end
end
redis.call('SET', KEYS[3], ARGV[1], 'EX', ARGV[2])
redis.call('EXPIRE', KEYS[1], ARGV[2])
redis.call('EXPIRE', KEYS[2], ARGV[2])
return 1
`;

const keyOf = (day) =>
  `{api-versioning}:usage:v1:${new Date(day * 86_400_000).toISOString().slice(0, 10)}`;

/** A `UsageStore` with no more than the first release asked for. */
export const releasedStore = (client) => ({
  async write({ writer, sequence, maxClients, counts }) {
    const rows = counts.map(
      ({ version, method, route, client: name, requests, errors, lastSeen }) => {
        const prefixOf = (it) => `${JSON.stringify([version, method, route, it])}\n`;
        return {
          version,
          member: name.startsWith('(') ? undefined : JSON.stringify([version, name]),
          own: prefixOf(name),
          others: prefixOf('(others)'),
          add: { requests: String(requests), errors: String(errors) },
          lastSeen: String(lastSeen),
        };
      },
    );
    const keys = [
      keyOf(counts[0].day),
      `${keyOf(counts[0].day)}:clients`,
      `{api-versioning}:usage:v1:writer:${writer}`,
    ];
    await client.eval(
      WRITE_SCRIPT,
      3,
      ...keys,
      sequence,
      90 * 86_400,
      maxClients,
      JSON.stringify(rows),
    );
  },
  async read({ from, to }) {
    const counts = new Map();
    for (let day = Math.max(from, to - 89); day <= to; day++) {
      for (const [name, value] of Object.entries(await client.hgetall(keyOf(day)))) {
        const [subject, measure] = name.split('\n');
        const [version, method, route, own] = JSON.parse(subject);
        const empty = {
          day,
          version,
          method,
          route,
          client: own,
          requests: 0,
          errors: 0,
          lastSeen: 0,
        };
        counts.set(day + subject, {
          ...(counts.get(day + subject) ?? empty),
          [measure]: Number(value),
        });
      }
    }
    return [...counts.values()];
  },
});
