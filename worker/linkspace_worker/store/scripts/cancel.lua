-- Stop a job unless it has ended. Returns its record.
local id = checked(ARGV[1])
if is_open(id) then end_job(id, 'canceled') end
return record(id)
