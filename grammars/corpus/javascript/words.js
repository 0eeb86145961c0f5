var v1 = "one,two,,three";
var v2 = v1.split(",");
print(v2.reverse(), v1.replace(/(\w+),/g, "$1"));
print(v1.toUpperCase().slice(1, 3));
