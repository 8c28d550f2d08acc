-- Mark a worker alive, take back expired leases, and send again what was lost. Returns the leases
-- taken back, the messages to publish, and how many messages wait in the worker's own queues.
local worker, alive_milliseconds, may_reap = unpack(ARGV, 1, 3)
local GRACE = 1500  -- for a message to get from this ledger to its queue, and from there to a claim

-- A queue that may not be read counts as full, so that nothing is sent to it again.
local function length(queue)
  local found = redis.pcall('LLEN', queue)
  return type(found) == 'number' and found or 1
end

local function mark_alive(workers)
  redis.call('ZADD', workers, now() + alive_milliseconds, worker)
  redis.call('ZREMRANGEBYSCORE', workers, '-inf', now())
end

mark_alive(key('workers'))
local waiting = 0
for position = 4, #ARGV do
  mark_alive(key('workers', ARGV[position]))
  waiting = waiting + length(ARGV[position])
end
-- However many workers there are, the rest is done about twice a second.
if may_reap ~= '1' or not redis.call('SET', key('reconciled'), 1, 'NX', 'PX', 400) then
  return {{}, outbox, waiting}
end

local expired = redis.call('ZRANGEBYSCORE', key('leases'), '-inf', now(), 'LIMIT', 0, 100)
for _, lease in ipairs(expired) do
  local id, unit = lease:match('^(.+):(%d+)$')
  local work = key('job', id, 'work')
  -- If the store went down too, the job is seldom to blame, so that counts a third as much.
  -- It still counts, or a job that takes the whole machine down would do so for ever.
  local alone = redis.call('HGET', work, 'server:' .. unit) == server_run()
  drop_lease(id, unit)
  if is_open(id) then
    count('leases_expired', 1)
    if redis.call('HINCRBY', work, 'strikes:' .. unit, alone and 3 or 1) >= 9 then
      fail(id, 'worker_lost', 'Workers died on the same part of this job three times or more. ' ..
        'The usual cause is that the system ran out of memory.')
    else
      fill_window(id)
    end
  end
end

-- A message is lost once its queue is empty, or a later one has been taken from it.
for _, queue in ipairs(QUEUES) do
  local latest = length(queue) == 0 and now() or redis.call('HGET', key('heard'), queue) or 0
  local sent = key('sent', queue)
  for _, lost in ipairs(redis.call('ZRANGEBYSCORE', sent, '-inf', latest - GRACE, 'LIMIT', 0, 100)) do
    local id, unit = lost:match('^(.+):(%d+)$')
    if is_open(id) then send(id, unit, queue) else redis.call('ZREM', sent, lost) end
  end
end

-- Windows widen when workers join. This also mends what a server that evicts keys has lost.
for _, status in ipairs({'running', 'queued'}) do
  local jobs = key('index', status, '*', '*')
  for _, id in ipairs(redis.call('ZRANDMEMBER', jobs, 10)) do
    if is_open(id) then fill_window(id) else redis.call('ZREM', jobs, id) end
  end
end
return {expired, outbox, waiting}
