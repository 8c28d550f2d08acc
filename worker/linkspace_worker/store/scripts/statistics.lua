-- Returns {live workers, the jobs in each of the given statuses, the counters}.
local jobs = {}
for position, status in ipairs(ARGV) do
  jobs[position] = redis.call('ZCARD', key('index', status, '*', '*'))
end
return {redis.call('ZCOUNT', key('workers'), now(), '+inf'), jobs,
  redis.call('HGETALL', key('counters'))}
