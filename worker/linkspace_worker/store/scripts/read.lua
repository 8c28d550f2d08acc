-- The records of the given jobs.
local records = {}
for position, id in ipairs(ARGV) do records[position] = record(checked(id)) end
return records
