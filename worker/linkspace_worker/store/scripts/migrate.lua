-- Switch one job of format 1 over to its files, unless another process has done so.
local id, queue = ARGV[1], ARGV[2]
if not field(id, 'lane') then return 0 end
if #ARGV > 2 then redis.call('HSET', key('job', id, 'files'), unpack(ARGV, 3)) end
redis.call('HSET', key('job', id), 'queue', queue)
redis.call('HDEL', key('job', id), 'lane')
redis.call('UNLINK', key('job', id, 'data'), key('job', id, 'input'), key('job', id, 'shards'),
  key('job', id, 'again'))
-- Its leases are void, but the progress that they reported stays counted.
for _, name in ipairs(redis.call('HKEYS', key('job', id, 'work'))) do
  local unit = name:match('^token:(%d+)$')
  if unit then drop_lease(id, unit) end
end
-- Nobody publishes these messages, so the reconciler finds them lost, and sends them in order.
if is_open(id) then fill_window(id) end
return 1
