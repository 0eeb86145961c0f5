local v1 = {x = 1}
print(v1)
print(pcall(function(...)
print(v1 + 1)
error("failed", 2)
end))
print(string.format("total %5.2f", 2.5 * 3))
