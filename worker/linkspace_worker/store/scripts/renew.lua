-- Extend a lease and record progress. Returns whether the lease still holds.
local id, unit, token, share, milliseconds, lease_milliseconds, max_seconds = unpack(ARGV)
if not (holds(id, unit, token) and is_open(id)) then return 0 end
if report(id, unit, share, milliseconds) > max_seconds * 1000 then
  fail(id, 'time_limit', 'The job ran for more than the limit of ' .. max_seconds ..
    ' seconds, summed over workers (LINKSPACE_MAX_RUN_SECONDS).')
  return 0
end
redis.call('ZADD', key('leases'), now() + lease_milliseconds, id .. ':' .. unit)
announce(id)
return 1
