-- Give up the given uploads, and any that were abandoned.
for _, id in ipairs(ARGV) do unstage(id) end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', key('staged'), '-inf', now(), 'LIMIT', 0, 100)) do
  unstage(id)
end
return 1
