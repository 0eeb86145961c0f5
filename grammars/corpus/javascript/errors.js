var v1 = JSON.parse('{"a":[1, null]}');
try {
print((v1).x);
throw new RangeError("too far");
} catch (e) {
print(e.name);
} finally {
print(typeof v1);
}
