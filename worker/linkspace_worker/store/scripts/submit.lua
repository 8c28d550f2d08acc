-- Accept a job, or say why not. Returns {outcome, record, messages to publish}.
local job = cjson.decode(ARGV[1])
local id = job.id

if job.idempotency ~= '' then
  local first = redis.call('GET', key('idempotency', job.idempotency))
  if first then
    local is_same = field(first, 'fingerprint') == job.fingerprint
    -- Whoever asks again wants the job, so it must not expire under their hands.
    if is_same and not is_open(first) then start_expiry(first) end
    return {is_same and 'repeat' or 'conflict', record(first), outbox}
  end
end
if job.is_repeat then return {'input_lost'} end
if job.disk_full then return {'disk_full'} end
if redis.call('ZCARD', key('index', 'queued', '*', '*')) >= job.max_queue then
  return {'queue_full'}
end
local staged = redis.call('HGET', key('staged', 'bytes'), id)
if job.input ~= '' and not staged then return {'input_lost'} end
local input_bytes = job.input == '' and 0 or size_of(job.input)
if stored_bytes() - (staged or 0) + input_bytes + job.shard_bytes >= job.max_stored then
  return {'store_full'}
end

-- A server at its memory limit refuses this first write, and so the whole job.
redis.call('HSET', key('job', id), 'id', id, 'kind', job.kind, 'status', 'queued',
  'progress', 0, 'label', job.label, 'label_digest', job.label_digest, 'request', job.request,
  'created', now(), 'error', 'null', 'sequence', count('sequence', 1), 'queue', job.queue,
  'shards', job.shards, 'spent', 0, 'idempotency', job.idempotency,
  'fingerprint', job.fingerprint, 'expires_after', job.expires_after)
if job.idempotency ~= '' then redis.call('SET', key('idempotency', job.idempotency), id) end
redis.call('SET', key('format'), FORMAT, 'NX')
unstage(id)
if job.input ~= '' then redis.call('HSET', key('job', id, 'files'), 'input', job.input) end
-- Room for the shards and the result is set aside now, so that an accepted job always has it.
add_bytes(id, record_bytes(id) + input_bytes + job.shard_bytes + job.result_bytes)
index(id, '*', true)
index(id, 'queued', true)
fill_window(id)
return {'accepted', record(id), outbox}
