local v1 = {3, 1, 2}
print(v1)
local t = v1
table.insert(t, 10 // 3)
print(t)
local t = v1
table.sort(t, function(a, b) return a > b end)
print(t)
for v2 = 1, 3 do
if v2 == 2 then break end
print(v1[1], math.sqrt(v2))
end
print(table.concat(v1, "-"))
