// The sums of a day are whole only if no older release has written to it. Those give the day's two
// keys one expiry, so a writer that keeps the sums has the clients expire a minute earlier. The
// number of fields shows an edit by hand.
const HAS_SUMS = `
local function hasSums()
  local gap = redis.call('TTL', KEYS[1]) - redis.call('TTL', KEYS[2])
  return math.abs(gap - 60) <= 2 and tonumber(redis.call('HGET', KEYS[2], '\\nsize') or '') == redis.call('HLEN', KEYS[1])
end
`;

/** Whether a day's sums are whole. KEYS: the day's counts, the day's clients. */
export const HAS_SUMS_SCRIPT = `${HAS_SUMS} return hasSums() and 1 or 0`;

/** The values of some fields. KEYS: a hash. ARGV: their names. */
export const FIELDS_SCRIPT = `return redis.call('HMGET', KEYS[1], unpack(ARGV))`;

/** A hash's size and its expiry. Every write, by any release, puts that off. KEYS: a hash. */
export const REVISION_SCRIPT = `
local time, left = redis.call('TIME'), redis.call('PTTL', KEYS[1])
return { redis.call('HLEN', KEYS[1]), left < 0 and left or time[1] * 1000 + math.floor(time[2] / 1000) + left }
`;

/**
 * Adds a batch, unless the writer's last sequence shows that it is in already. Redis undoes nothing
 * when a command of a script fails, so all is worked out first. Then the sequence is set, and the
 * counts with one kind of command, after whose failure the sequence is put back.
 *
 * KEYS: the day's counts, the day's clients, the writer's sequence.
 * ARGV: the sequence, the seconds to keep, the most clients, and the rows as JSON.
 */
export const WRITE_SCRIPT = `${HAS_SUMS}
local last = tonumber(redis.call('GET', KEYS[3]) or 0) or 0
if last >= tonumber(ARGV[1]) then return 0 end

local function draft(key)
  local values, names = {}, {}
  local function get(name)
    if values[name] == nil then return tonumber(redis.call('HGET', key, name) or '') end
    return values[name]
  end
  local function set(name, value)
    if values[name] == nil then names[#names + 1] = name end
    values[name] = value
  end
  local function save()
    for first = 1, #names, 2000 do
      local list = {}
      for at = first, math.min(first + 1999, #names) do
        list[#list + 1] = names[at]
        list[#list + 1] = string.format('%.0f', values[names[at]])
      end
      local result = redis.pcall('HSET', key, unpack(list))
      if type(result) == 'table' then return result end
    end
  end
  return { get = get, set = set, save = save }
end

local function add(hash, prefix, row)
  for measure, amount in pairs(row.add) do
    hash.set(prefix .. measure, (hash.get(prefix .. measure) or 0) + tonumber(amount))
  end
  hash.set(prefix .. 'lastSeen', math.max(hash.get(prefix .. 'lastSeen') or 0, tonumber(row.lastSeen)))
end

local keepsSums = redis.call('HLEN', KEYS[1]) + redis.call('HLEN', KEYS[2]) == 0 or hasSums()
local counts, clients = draft(KEYS[1]), draft(KEYS[2])
for _, row in ipairs(cjson.decode(ARGV[4])) do
  local names = row.own
  if row.member then
    local place = clients.get(row.member)
    if not place or place < row.place then
      local taken = clients.get(row.pool) or 0
      if taken < tonumber(ARGV[3]) then
        clients.set(row.member, row.place)
        clients.set(row.pool, taken + 1)
      elseif not place then
        names = row.others
      end
    end
  end
  add(counts, names.count, row)
  if keepsSums then
    add(clients, names.sum, row)
    add(clients, row.route, row)
  end
end

redis.call('SET', KEYS[3], ARGV[1], 'EX', ARGV[2])
local failure = counts.save()
if failure then
  redis.call('SET', KEYS[3], string.format('%.0f', last), 'EX', ARGV[2])
  return failure
end
clients.set('\\nsize', redis.call('HLEN', KEYS[1]))
local isWhole = not clients.save() and keepsSums
redis.pcall('EXPIRE', KEYS[1], ARGV[2])
redis.pcall('EXPIRE', KEYS[2], isWhole and ARGV[2] - 60 or ARGV[2])
return 1
`;
