local v1 = {3, 1, 2}
table.insert(v1, 10 // 3)
table.sort(v1, function(a, b) return a > b end)
for v2 = 1, 3 do
if v2 == 2 then break end
print(v1[1], math.sqrt(v2))
end
print(table.concat(v1, "-"))
