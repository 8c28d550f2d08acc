-- Lease the next unit of the oldest job in the first of the given lanes that has one.
local lease_milliseconds, token = ARGV[1], ARGV[2]
for position = 3, #ARGV do
  local lane = key('lane', ARGV[position])
  local id = redis.call('ZRANGE', lane, 0, 0)[1]
  if id then
    local work, again = key('job', id, 'work'), key('job', id, 'again')
    local shards = tonumber(field(id, 'shards'))
    local unit = redis.call('LPOP', again) or redis.call('HINCRBY', work, 'next', 1) - 1
    if tonumber(redis.call('HGET', work, 'next')) >= shards and redis.call('LLEN', again) == 0 then
      redis.call('ZREM', lane, id)
    end
    redis.call('HSET', work, 'token:' .. unit, token, 'server:' .. unit, server_run())
    redis.call('ZADD', key('leases'), now() + lease_milliseconds, id .. ':' .. unit)
    if field(id, 'status') == 'queued' then
      redis.call('HSET', key('job', id), 'started', now())
      set_status(id, 'running')
    end
    return {id, field(id, 'kind'), field(id, 'request'), unit, shards, ARGV[position],
      field(id, 'spent')}
  end
end
return false
