var v1 = new Date(2020, 1, 29);
switch (v1.getUTCMonth()) {
case 1:
print((Math.PI * 2).toFixed(3));
break;
default:
print(v1.toUTCString());
}
