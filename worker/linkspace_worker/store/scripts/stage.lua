-- Set room aside for an upload, or raise it to `bytes`, and keep it for a while longer.
local id, bytes, max_stored, milliseconds, is_first = unpack(ARGV)
local had = redis.call('HGET', key('staged', 'bytes'), id)
if not had and is_first ~= '1' then return 'input_lost' end
local more = math.max(bytes - (had or 0), 0)
if stored_bytes() + more >= tonumber(max_stored) then return 'store_full' end
redis.call('HINCRBY', key('staged', 'bytes'), id, more)
redis.call('ZADD', key('staged'), now() + milliseconds, id)
count('bytes', more)
return 'staged'
