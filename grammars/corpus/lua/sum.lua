local v1 = {4, 8, 15, 16}
print(v1)
local v2 = 0
print(v2)
for v3, v4 in ipairs(v1) do
v2 = v2 + v4
print(v2)
end
print(v2, #v1)
