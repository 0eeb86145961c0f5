local v1 = setmetatable({}, {__index = function(v2, v3) return v3 end, __mode = "k"})
print(v1)
v1.name = "point"
print(v1)
print(collectgarbage())
print(v1.x, v1.name, next(v1))
