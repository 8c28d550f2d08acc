-- Delete jobs whose time is up.
for _, id in ipairs(redis.call('ZRANGEBYSCORE', key('expiring'), '-inf', now(), 'LIMIT', 0, 200)) do
  delete(id)
end
return 1
