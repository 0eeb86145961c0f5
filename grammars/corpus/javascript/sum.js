var v1 = [4, 8, 15, 16];
var v2 = 0;
for (var i = 0; i < 4; i++) {
v2 += v1.length;
}
print(v2, v1.join("-"));
