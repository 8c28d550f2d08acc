-- One page of an index, newest first. Returns {records, the next cursor or nil}.
local status, kind, label, before, limit = unpack(ARGV)
local ids = redis.call('ZREVRANGEBYSCORE', key('index', status, kind, label), '(' .. before,
  '-inf', 'LIMIT', 0, limit + 1)
local records = {}
for position = 1, math.min(#ids, limit) do records[position] = record(ids[position]) end
local listed = key('index', status, kind, label)
return {records, #ids > #records and redis.call('ZSCORE', listed, ids[#records])}
