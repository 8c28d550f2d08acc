-- End a lease with one of four outcomes. Returns 0, and changes nothing, if the lease is gone.
local id, unit, token, share, milliseconds, outcome = unpack(ARGV, 1, 6)
if not holds(id, unit, token) then return 0 end
report(id, unit, share, milliseconds)
drop_lease(id, unit)

if outcome == 'shard' then
  local shards = key('job', id, 'shards')
  redis.call('HSET', shards, unit, ARGV[7])
  add_bytes(id, #ARGV[7])
  count('shards', 1)
  if redis.call('HLEN', shards) == tonumber(field(id, 'shards')) then
    hand_out_again(id, field(id, 'shards'))
  end
  announce(id)
elseif outcome == 'result' then
  local bytes = 0
  for position = 7, #ARGV, 2 do
    redis.call('HSET', key('job', id, 'data'), ARGV[position], ARGV[position + 1])
    bytes = bytes + #ARGV[position + 1]
  end
  redis.call('HSET', key('job', id), 'progress', 1)
  end_job(id, 'succeeded', nil, bytes)
elseif outcome == 'error' then
  fail(id, ARGV[7], ARGV[8])
else
  hand_out_again(id, unit)
end
return 1
