-- Stop a job and remove every trace of it. Returns whether there was one.
local id = checked(ARGV[1])
if not field(id, 'id') then return 0 end
if is_open(id) then end_job(id, 'canceled') end
index(id, field(id, 'status'), false)
index(id, '*', false)
add_bytes(id, -field(id, 'bytes'))
drop_files(id, true)
redis.call('UNLINK', key('idempotency', field(id, 'idempotency')), key('job', id))
return 1
