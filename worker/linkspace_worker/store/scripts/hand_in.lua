-- End a lease with one of four outcomes. Returns the messages to publish; or nil, having changed
-- nothing, if the lease is gone.
local id, unit, token, share, milliseconds, outcome = unpack(ARGV, 1, 6)
if not (holds(id, unit, token) and is_open(id)) then return false end
report(id, unit, share, milliseconds)
drop_lease(id, unit)

if outcome == 'error' then
  fail(id, ARGV[7], ARGV[8])
elseif outcome == 'result' then
  redis.call('HSET', key('job', id, 'files'), unpack(ARGV, 7))
  redis.call('HSET', key('job', id), 'progress', 1)
  end_job(id, 'succeeded')
else
  if outcome == 'shard' then
    redis.call('HSET', key('job', id, 'files'), unpack(ARGV, 7))
    count('shards', 1)
    announce(id)
  end
  fill_window(id)
end
return outbox
