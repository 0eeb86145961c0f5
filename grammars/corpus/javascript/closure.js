var v1 = 0;
function v2(v3) {
v1++;
return v3 || v1;
}
if (v1 === 0) {
print(v2(), v2.call(null, "given"));
} else {
print("never");
}
