-- Stands in front of every script. All times are the server's, in milliseconds.
--
-- A job is handed out in units: shards 0 .. n-1, then unit n, which merges them. A job of one
-- shard is finished by unit 0.
--
--   job:ID          hash   the record
--   job:ID:data     hash   the gzipped result, and any attachments
--   job:ID:input    list   an upload, in pieces                           } dropped when
--   job:ID:shards   hash   finished shards                                } the job
--   job:ID:work     hash   the next unit; each unit's token and strikes   } ends
--   job:ID:again    list   units to hand out before the next one          }
--   lane:N          zset   jobs with a unit to hand out, oldest first
--   leases          zset   ID:UNIT by expiry
--   workers         zset   live workers by expiry
--   index:S:K:L     zset   jobs by status, kind and label digest; any may be *
--   idempotency:K   string the job that a key's digest made
--   counters        hash   the sequence, stored bytes, and totals for /metrics

local function key(...)
  return 'linkspace:' .. table.concat({...}, ':')
end

-- A later release may take the store over while this one still runs.
if tonumber(redis.call('GET', key('format')) or FORMAT) > FORMAT then
  return redis.error_reply('NEWER_FORMAT The stored jobs are in a newer format. Upgrade linkspace.')
end

-- Ids are hexadecimal, so no id that a client makes up can name one of a job's other keys.
local function checked(id)
  return id:match('^%x+$') or '-'
end

local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function field(id, name)
  return redis.call('HGET', key('job', id), name)
end

local function record(id)
  return redis.call('HMGET', key('job', id), 'id', 'kind', 'status', 'progress', 'label',
    'request', 'created', 'started', 'finished', 'error')
end

local function count(name, amount)
  return redis.call('HINCRBY', key('counters'), name, amount)
end

local function announce(id)
  redis.call('PUBLISH', key('changes'), id)
end

local function is_open(id)
  local status = field(id, 'status')
  return status == 'queued' or status == 'running'
end

local function index(id, status, present)
  local job = redis.call('HMGET', key('job', id), 'kind', 'label_digest', 'sequence')
  for _, kind in ipairs({'*', job[1]}) do
    for _, label in ipairs(job[2] == '' and {'*'} or {'*', job[2]}) do
      if present then
        redis.call('ZADD', key('index', status, kind, label), job[3], id)
      else
        redis.call('ZREM', key('index', status, kind, label), id)
      end
    end
  end
end

local function set_status(id, status)
  index(id, field(id, 'status'), false)
  redis.call('HSET', key('job', id), 'status', status)
  index(id, status, true)
  announce(id)
end

local function add_bytes(id, bytes)
  if bytes == 0 then return end
  redis.call('HINCRBY', key('job', id), 'bytes', bytes)
  count('bytes', bytes)
end

-- What a record and its index entries take, rounded up.
local function record_bytes(id)
  return 1500 + 2 * redis.call('HSTRLEN', key('job', id), 'request')
end

local function offer(id)
  redis.call('ZADD', key('lane', field(id, 'lane')), field(id, 'sequence'), id)
end

-- How many messages to publish so that the waiting work is heard of. A worker that hears one
-- message takes all the work it can, so more than one for each worker is waste.
local function messages_needed(units)
  local workers = math.max(redis.call('ZCARD', key('workers')), 1)
  return math.max(math.min(units, workers) - redis.call('LLEN', key('messages')), 0)
end

local function end_job(id, status, problem, kept_bytes)
  for _, name in ipairs(redis.call('HKEYS', key('job', id, 'work'))) do
    local unit = name:match('^token:(%d+)$')
    if unit then redis.call('ZREM', key('leases'), id .. ':' .. unit) end
  end
  redis.call('ZREM', key('lane', field(id, 'lane')), id)
  redis.call('UNLINK', key('job', id, 'input'), key('job', id, 'shards'),
    key('job', id, 'work'), key('job', id, 'again'))
  redis.call('HSET', key('job', id), 'finished', now(), 'error', problem or 'null')
  add_bytes(id, record_bytes(id) + (kept_bytes or 0) - field(id, 'bytes'))
  count('ended:' .. field(id, 'kind') .. ':' .. status, 1)
  count('milliseconds:' .. field(id, 'kind'), field(id, 'spent'))
  set_status(id, status)
end

local function fail(id, code, message)
  end_job(id, 'failed', cjson.encode({code = code, message = message}))
end

-- The fence. A token dies when its unit is handed in or taken back, or its job ends.
local function holds(id, unit, token)
  return redis.call('HGET', key('job', id, 'work'), 'token:' .. unit) == token
end

local function drop_lease(id, unit)
  redis.call('HDEL', key('job', id, 'work'), 'token:' .. unit, 'server:' .. unit)
  redis.call('ZREM', key('leases'), id .. ':' .. unit)
end

local function hand_out_again(id, unit)
  redis.call('RPUSH', key('job', id, 'again'), unit)
  offer(id)
end

-- Record the share of the job that a unit has done, and the time it has spent since last asked.
local function report(id, unit, share, milliseconds)
  local work = key('job', id, 'work')
  local gain = share - (redis.call('HGET', work, 'share:' .. unit) or 0)
  if gain > 0 then
    redis.call('HSET', work, 'share:' .. unit, share)
    redis.call('HINCRBYFLOAT', key('job', id), 'progress', gain)
  end
  return redis.call('HINCRBY', key('job', id), 'spent', milliseconds)
end

-- Changes whenever the server starts.
local function server_run()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and info:match('run_id:(%x+)') or ''
end
