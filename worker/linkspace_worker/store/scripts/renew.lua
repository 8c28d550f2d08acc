-- Extend a lease and record progress. Returns -1 if the lease is gone, and otherwise the first
-- lane in which work waits.
local id, unit, token, share, milliseconds, lease_milliseconds, max_seconds = unpack(ARGV)
if not holds(id, unit, token) then return -1 end
if report(id, unit, share, milliseconds) > max_seconds * 1000 then
  fail(id, 'time_limit', 'The job ran for more than the limit of ' .. max_seconds ..
    ' seconds, summed over workers (LINKSPACE_MAX_RUN_SECONDS).')
  return -1
end
redis.call('ZADD', key('leases'), now() + lease_milliseconds, id .. ':' .. unit)
announce(id)
local own = tonumber(field(id, 'lane'))
for lane = 0, own - 1 do
  if redis.call('EXISTS', key('lane', lane)) == 1 then return lane end
end
return own
