-- Accept a job, or say why not. Returns {outcome, record, messages to publish}.
local job = cjson.decode(ARGV[1])
local id = job.id

if job.idempotency ~= '' then
  local first = redis.call('GET', key('idempotency', job.idempotency))
  if first then
    return {field(first, 'fingerprint') == job.fingerprint and 'repeat' or 'conflict',
      record(first), 0}
  end
end
if job.is_repeat then return {'input_lost'} end
if job.disk_full then return {'disk_full'} end
if redis.call('ZCARD', key('index', 'queued', '*', '*')) >= job.max_queue then
  return {'queue_full'}
end
local stored = redis.call('HGET', key('counters'), 'bytes') or 0
if stored + job.input_bytes >= job.max_stored then return {'store_full'} end
if redis.call('LLEN', key('job', id, 'input')) ~= job.input_pieces then
  return {'input_lost'}
end

redis.call('SET', key('format'), FORMAT, 'NX')
redis.call('PERSIST', key('job', id, 'input'))
redis.call('HSET', key('job', id), 'id', id, 'kind', job.kind, 'status', 'queued',
  'progress', 0, 'label', job.label, 'label_digest', job.label_digest, 'request', job.request,
  'created', now(), 'error', 'null', 'sequence', count('sequence', 1), 'lane', job.lane,
  'shards', job.shards, 'spent', 0, 'idempotency', job.idempotency,
  'fingerprint', job.fingerprint)
if job.idempotency ~= '' then redis.call('SET', key('idempotency', job.idempotency), id) end
-- Room for the result is set aside now, so that an accepted job always has it.
add_bytes(id, record_bytes(id) + job.input_bytes + job.result_bytes)
index(id, '*', true)
index(id, 'queued', true)
offer(id)
return {'accepted', record(id), messages_needed(job.shards)}
