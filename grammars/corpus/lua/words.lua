local v1 = "one two  three"
print(v1)
local v2 = {}
print(v2)
for v3 in string.gmatch(v1, "%a+") do
v2[v1] = v3
print(v2)
print(tostring(v3))
end
print((string.gsub(v1, "%s+", "%0", 1)), string.upper(v1))
