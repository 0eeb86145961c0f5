var v1 = ({x: 1, y: "two"});
v1.z = [1, 2];
for (var v2 in v1) {
print(v2, v1[v2]);
}
print(Object.keys(v1), JSON.stringify([v1], null, 2));
