-- Put in the trash each of the given files that no record names, or still can.
for _, name in ipairs(ARGV) do
  local id, unit, token, part = name:match('/(%x+)%.(%w+)%.(%w+)%.(.+)$')
  if id then
    part = part == 'shard' and 'shard:' .. unit or part
    local file = redis.call('HGET', key('job', id, 'files'), part)
    local is_named = file and file:match(' (.+)') == name
    if not (is_named or holds(id, unit, token) or redis.call('ZSCORE', key('staged'), id)) then
      redis.call('SADD', key('trash'), name)
    end
  end
end
return 1
