-- Mark a worker alive, and take back expired leases. Returns the leases taken back, a job that
-- waits (or nil), and how many messages to publish for the waiting work.
local worker, alive_milliseconds, may_reap, lanes = unpack(ARGV)
redis.call('ZADD', key('workers'), now() + alive_milliseconds, worker)
redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now())

local expired = {}
if may_reap == '1' then
  expired = redis.call('ZRANGEBYSCORE', key('leases'), '-inf', now(), 'LIMIT', 0, 100)
end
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
      hand_out_again(id, unit)
    end
  end
end

for lane = 0, lanes - 1 do
  local id = redis.call('ZRANGE', key('lane', lane), 0, 0)[1]
  if id then return {expired, id, messages_needed(math.huge)} end
end
return {expired, false, 0}
