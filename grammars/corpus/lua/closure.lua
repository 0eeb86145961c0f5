local v1 = 0
print(v1)
local function v2(v3)
v1 = v1 + 1
print(v1)
return v1, v3
end
print(v2("first"))
if v1 > 0 then
print(v2())
else
print("never")
end
