/**
 * Adds a batch in one step, unless the writer's last sequence shows that it is in already.
 *
 * KEYS: the day's counts, the day's clients, the writer's sequence.
 * ARGV: the sequence, the seconds to keep, the most clients, and the rows as JSON.
 */
export const WRITE_SCRIPT = `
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
